const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'" }
const plain = text => text.replace(/&(\w+|#39);/g, (_, name) => ENTITIES[name])

/** A built-in page's heading, its visible words, and the address of each link by its label. */
export function contentOf({ text }) {
  const main = /<main>([^]*)<\/main>/.exec(text)[1]
  const words = markup => plain(markup.replace(/<svg[^]*?<\/svg>|<[^>]*>/g, ''))
  const links = [...main.matchAll(/<a [^>]*href="([^"]*)"[^>]*>(.*?)<\/a>/g)]
  return {
    heading: words(/<h1>(.*)<\/h1>/.exec(main)[1]),
    words: words(main),
    links: Object.fromEntries(links.map(([, href, label]) => [words(label), plain(href)]))
  }
}
