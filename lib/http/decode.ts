import zlib from 'node:zlib'
import { systemCode } from '../util/errors.js'
import { LIMITS } from '../util/limits.js'
import { tooLarge, TransportError } from './failure.js'

const MAX_CODINGS = 5
/** Unlike `toString`, it drops a byte order mark. */
const UTF8 = new TextDecoder()

// The flush settings forgive a missing trailer, as the global fetch does.
const ZLIB = { maxOutputLength: LIMITS.response, finishFlush: zlib.constants.Z_SYNC_FLUSH }
const BROTLI = {
  maxOutputLength: LIMITS.response,
  finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH
}

const ZSTD = { maxOutputLength: LIMITS.response }

type Decoder = (bytes: Buffer) => Buffer
const { zstdDecompressSync } = zlib as {
  zstdDecompressSync?: (bytes: Buffer, options: object) => Buffer
}

const DECODERS = new Map<string, Decoder | undefined>([
  ['gzip', bytes => zlib.gunzipSync(bytes, ZLIB)],
  ['x-gzip', bytes => zlib.gunzipSync(bytes, ZLIB)],
  ['deflate', inflate],
  ['br', bytes => zlib.brotliDecompressSync(bytes, BROTLI)],
  ['zstd', zstdDecompressSync && (bytes => zstdDecompressSync(bytes, ZSTD))]
])

/** Some servers leave out the zlib wrapper. */
function inflate(bytes: Buffer): Buffer {
  const isWrapped = (bytes[0]! & 0x0f) === 8
  return isWrapped ? zlib.inflateSync(bytes, ZLIB) : zlib.inflateRawSync(bytes, ZLIB)
}

/** A body's text. Servers compress even when they were not asked to. */
export function decodeBody(bytes: Buffer, encoding?: string): string {
  const isEncoded = encoding !== undefined && bytes.length > 0
  const plain = isEncoded ? decompress(bytes, encoding.toLowerCase().split(',')) : bytes
  return UTF8.decode(plain)
}

function decompress(bytes: Buffer, codings: string[]): Buffer {
  if (codings.length > MAX_CODINGS) {
    throw new TransportError('sent a body with too many content codings', true)
  }
  try {
    return codings.reduceRight((body, coding) => DECODERS.get(coding.trim())?.(body) ?? body, bytes)
  } catch (error) {
    throw systemCode(error) === 'ERR_BUFFER_TOO_LARGE'
      ? tooLarge()
      : new TransportError('sent a compressed body that is damaged', true)
  }
}
