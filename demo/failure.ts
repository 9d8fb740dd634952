import { PeerError, PeerLostError, TacitError } from 'tacit-mpc';

const NO_RELAY = 'The host of this page can let such links go through its relay.';

/** Why a link could not be made or kept, by the code of the error or of its cause. */
const NETWORK: Partial<Record<string, string>> = {
  relay_unreachable: "This site's relay is down, or this device has lost its network.",
  relay_refused: "This site's relay has reached one of its limits. Try later, or tell its host.",
  relay_altered: "Data keeps being damaged on its way through this site's relay. Tell its host.",
  udp_blocked: `A firewall blocks direct traffic (UDP) between the two networks. ${NO_RELAY}`,
  turn_refused: "This site's TURN server refused the page's credentials. Tell the page's host.",
  turn_failed: "This site's TURN server cannot be used. Tell the page's host.",
  no_network: 'This device has no network. Connect it to one.',
  webrtc_unavailable: `This browser has WebRTC turned off. ${NO_RELAY}`,
};

const codeOf = (error: unknown): string => (error instanceof TacitError ? error.code : 'error');

/** An error in a researcher's words. The library's own messages speak of calls and options. */
export function explain(error: unknown): string {
  if (!(error instanceof TacitError)) {
    return `Something went wrong: ${error instanceof Error ? error.message : 'no reason given'}`;
  }
  if (error.code === 'aborted') return 'You cancelled this step.';
  if (error.code === 'invalid_plan') return error.message.replace('is NaN', 'is not a number');
  const cause = NETWORK[codeOf(error.cause)];
  if (error instanceof PeerError && error.code === 'connection_failed') {
    const why = cause ?? `Check that both are on a network. ${NO_RELAY}`;
    return `${error.party} is in the room, but cannot be reached. ${why}`;
  }
  if (error.code === 'duplicate_name') {
    return `${error.message} If that was you before a crash, ask the others to press “Stop waiting”.`;
  }
  if (error.code === 'ids_differ') {
    return `${error.message} An owner can leave out ids under “How the file is read”.`;
  }
  if (error instanceof PeerLostError) {
    return `${error.party} has left or lost its connection. ${cause ?? ''}`.trim();
  }
  if (error instanceof PeerError && error.code === 'peer_failed') {
    const code = codeOf(error.cause);
    if (code === 'aborted') return `${error.party} cancelled this step.`;
    if (code === 'wrong_passphrase') return `${error.party} gave a wrong passphrase.`;
    return `This step failed for ${error.party} (${code}). That party's page says why.`;
  }
  return NETWORK[error.code] ?? error.message;
}
