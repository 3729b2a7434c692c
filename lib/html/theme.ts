import type { PageOptions, PageTexts } from '../../types/pages.js'
import { styleSheet } from './style.js'
import { withDefaults } from './texts.js'

/** `routes.pages`, with its defaults. */
export interface Theme {
  title?: string
  logo?: string
  lang: string
  dir?: 'rtl'
  texts: Required<PageTexts>
  style: string
}

const RIGHT_TO_LEFT_SCRIPTS = ['Adlm', 'Arab', 'Hebr', 'Nkoo', 'Rohg', 'Syrc', 'Thaa']

/** The options have been checked by their reader. */
export function createTheme({ title, logo, color, lang, texts }: PageOptions = {}): Theme {
  return {
    title,
    logo,
    lang: lang ?? 'en',
    dir: lang !== undefined && isRightToLeft(lang) ? 'rtl' : undefined,
    texts: withDefaults(texts),
    style: styleSheet(color)
  }
}

function isRightToLeft(lang: string): boolean {
  const { script = '' } = new Intl.Locale(lang).maximize()
  return RIGHT_TO_LEFT_SCRIPTS.includes(script)
}

export const DEFAULT_THEME = createTheme()
