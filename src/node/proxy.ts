import { getProxyForUrl } from 'proxy-from-env';
import { LOOPBACK } from './cli/variables.js';

const isLoopback = ({ hostname }: URL) => /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);

const isUsable = (named: string) => /^https?:/i.test(named) && URL.canParse(named);

/** What the environment names as the proxy for a WebSocket's address, or the empty string. */
function settingFor(target: URL): string {
  const secure = target.protocol === 'wss:';
  const host = `${target.hostname}:${target.port || (secure ? 443 : 80)}`;
  // Even ws:// needs a tunnel, so the proxy for HTTPS comes first, as RFC 6455 advises.
  return getProxyForUrl(`https://${host}`) || (secure ? '' : getProxyForUrl(`http://${host}`));
}

/** Says so if that proxy cannot be used. The setting may hold a password, and is not quoted. */
export function proxyWarning(address: string): string | undefined {
  const target = new URL(address);
  const named = settingFor(target);
  if (!named || isUsable(named) || isLoopback(target)) return undefined;
  return 'The proxy in HTTPS_PROXY, HTTP_PROXY or ALL_PROXY is not an http:// or https:// address, so the relay is tried without it. Set HTTPS_PROXY to an HTTP proxy, or name the relay in NO_PROXY.';
}

/** The HTTP or HTTPS proxy that the environment names for a WebSocket's address, if any. */
export function proxyFor(address: string): URL | undefined {
  const target = new URL(address);
  const named = settingFor(target);
  if (!isUsable(named)) return undefined;
  const proxy = new URL(named);
  // The library gives a bare host:port the target's scheme. To curl and to users it means HTTP.
  const { https_proxy, HTTPS_PROXY, all_proxy, ALL_PROXY } = process.env;
  if ([https_proxy, HTTPS_PROXY, all_proxy, ALL_PROXY].includes(named.slice('https://'.length))) {
    proxy.href = named.replace('https', 'http');
  }
  // Another machine cannot reach this one's loopback, and `tacit run` keeps to this machine.
  if (isLoopback(target) && (!isLoopback(proxy) || process.env[LOOPBACK])) return undefined;
  return proxy;
}
