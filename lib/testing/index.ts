export { checkStore } from '../stores/check.js'
export { signIn, type SignedIn, type SignInOptions } from './sign-in.js'
export { idToken } from './id-token.js'
