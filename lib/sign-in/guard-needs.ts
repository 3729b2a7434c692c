import type { SignIn } from './sign-in.js'

/** Everything that some `requireLogin` asks a provider for. A link can ask for no more. */
export interface GuardNeeds {
  scope: Set<string>
  acr: Set<string>
  max_age: Set<number>
}

const needs = new WeakMap<SignIn, GuardNeeds>()

export function guardNeeds(signIn: SignIn): GuardNeeds {
  const found = needs.get(signIn) ?? { scope: new Set(), acr: new Set(), max_age: new Set() }
  needs.set(signIn, found)
  return found
}

export function addGuardNeeds(
  signIn: SignIn,
  guard: { scope: string[]; acr?: string[]; max_age?: number }
): void {
  const { scope, acr, max_age } = guardNeeds(signIn)
  for (const name of guard.scope) scope.add(name)
  for (const value of guard.acr ?? []) acr.add(value)
  if (guard.max_age !== undefined) max_age.add(guard.max_age)
}
