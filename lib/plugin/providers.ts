import type { FastifyInstance } from 'fastify'
import { Provider } from '../registry/provider.js'
import { profileWarning } from '../config/no-profile.js'
import { providerEntries } from '../config/options.js'
import { isMocked } from '../config/preset.js'
import { loadProviderConfig } from '../config/provider-config.js'
import { checkKeepTokens } from '../sign-in/keep-tokens.js'
import type { PluginSettings } from '../web/options.js'
import type { WebApp } from '../web/web-app.js'

export async function addProviders(
  app: FastifyInstance,
  webApp: WebApp,
  options: PluginSettings
): Promise<Provider[]> {
  const providers: Provider[] = []
  for (const [name, entry] of providerEntries(options)) {
    if (isMocked(name, entry)) {
      // Loaded only by an app that uses it.
      const { mountMock } = await import('../mock/mount.js')
      providers.push(await mountMock(app, webApp, name, entry))
    } else {
      providers.push(new Provider(await loadProviderConfig(name, entry), webApp))
    }
  }
  for (const provider of providers) checkKeepTokens(webApp, provider)
  await webApp.registry.add(providers)
  if (webApp.options.routes) providers.forEach(warnOfNoProfile)
  return providers
}

function warnOfNoProfile({ name, config, log, signsIn }: Provider): void {
  const warning = signsIn ? profileWarning(config) : undefined
  if (warning !== undefined) log.warn({ provider: name }, `Provider "${name}": ${warning}`)
}
