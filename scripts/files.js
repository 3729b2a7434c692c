import { readdirSync } from 'node:fs'
import { join, relative } from 'node:path'

/** Every file below `folders`, as a path from `root`. */
export function filesIn(root, folders) {
  return folders
    .flatMap(folder => readdirSync(join(root, folder), { recursive: true, withFileTypes: true }))
    .filter(entry => entry.isFile())
    .map(entry => relative(root, join(entry.parentPath, entry.name)))
}
