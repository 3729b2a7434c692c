import { inkOn, schemeThatHides } from './color.js'

const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f3f4f7; --card: #fff; --raised: #fff; --hover: #f5f6f9; --edge: #e2e5ea;
  --line: #cfd4dc; --text: #16191f; --soft: #555d6b; --accent: #2453d4; --on-accent: #fff;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0e1014; --card: #181b21; --raised: #20242c; --hover: #292e38; --edge: #292d36;
    --line: #3a404c; --text: #eceef2; --soft: #a5adbb; --accent: #8fb0ff; --on-accent: #101216;
  }
}
* { box-sizing: border-box }
body {
  display: grid; place-items: center; min-height: 100vh; min-height: 100dvh;
  margin: 0; padding: 1.5rem 1rem;
  background: var(--page); color: var(--text); font: 1rem/1.5 system-ui, sans-serif;
}
main {
  width: 100%; max-width: 25rem; padding: clamp(1.5rem, 6vw, 2.25rem);
  border: 1px solid var(--edge); border-radius: 1rem; background: var(--card);
  box-shadow: 0 1px 2px #0000000a, 0 12px 32px -12px #0000001f;
  text-align: center; overflow-wrap: anywhere;
}
main > :last-child { margin-bottom: 0 }
header {
  display: flex; flex-wrap: wrap; align-items: center; justify-content: center; gap: .625rem;
  margin-bottom: 1.5rem; font-size: 1.0625rem; font-weight: 600;
}
header img { height: 2.25rem; max-width: 100%; object-fit: contain }
h1 {
  margin: 0 0 .5rem; font-size: 1.5rem; line-height: 1.25; letter-spacing: -.015em;
  text-wrap: balance;
}
h1 + form, h1 + .button { margin-top: 1.5rem }
p { margin: 0 0 1.5rem; color: var(--soft); text-wrap: pretty }
.button + p { margin-top: 1.5rem }
p:has(+ p:not(.detail)) { margin-bottom: .5rem }
small { color: var(--soft) }
.detail {
  margin-top: 1.5rem; padding-top: 1rem; border-top: 1px solid var(--edge);
  font-size: .8125rem; text-align: start;
}
ul, fieldset { margin: 0; padding: 0; border: 0; list-style: none; text-align: start }
legend { padding: 0; font-weight: 600 }
label { display: block; padding: .4rem 0 }
ul { display: grid; gap: .625rem }
.button {
  display: flex; align-items: center; justify-content: center; gap: .75rem;
  width: 100%; min-height: 3rem; margin-top: .625rem; padding: .5rem .75rem;
  border: 1px solid var(--line); border-radius: .625rem; background: var(--raised);
  color: inherit; font: inherit; font-size: .9375rem; font-weight: 600; line-height: 1.3;
  text-decoration: none; cursor: pointer;
}
.button:hover { border-color: var(--accent); background: var(--hover) }
li .button { justify-content: flex-start; height: 100%; margin: 0 }
li:only-child .button { justify-content: center }
.primary, .primary:hover {
  border-color: #8885; background: var(--accent); color: var(--on-accent);
}
.primary:hover { box-shadow: 0 0 0 3px #8884 }
.oauth2-icon { flex: none; width: 1.75rem; height: 1.75rem; object-fit: contain }
:focus-visible { outline: 2px solid var(--text); outline-offset: 2px }
@media (min-width: 44rem) {
  main:has(.many) { max-width: 42rem }
  main:has(.many) ul { grid-template-columns: 1fr 1fr }
}
`

/** `color` is `#rrggbb`. Near black gives way on a dark page, and near white on a light one. */
export function styleSheet(color: string | undefined): string {
  if (color === undefined) return STYLE
  const themed = `${STYLE}:root { --accent: ${color}; --on-accent: ${inkOn(color)} }\n`
  const scheme = schemeThatHides(color)
  if (scheme === undefined) return themed
  const inverted = ':root { --accent: var(--text); --on-accent: var(--card) }'
  return `${themed}@media (prefers-color-scheme: ${scheme}) { ${inverted} }\n`
}
