import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Room, Traffic } from 'tacit-mpc';
import { describeRole } from 'tacit-mpc/study';
import { formatBytes } from '../format.js';
import type { Session } from '../session/session.js';
import { List } from './controls.js';
import type { Flows } from './flows.js';

const TRAFFIC_PERIOD = 500;

export function useTraffic(room: Room | undefined): ReadonlyMap<string, Traffic> {
  const [, setTicks] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => {
      if (room) setTicks((ticks) => ticks + 1);
    }, TRAFFIC_PERIOD);
    return () => {
      clearInterval(timer);
    };
  }, [room]);
  return room?.traffic() ?? new Map<string, Traffic>();
}

export const describeTraffic = ({ bytesSent, bytesReceived }: Traffic): string =>
  `${formatBytes(bytesSent)} sent, ${formatBytes(bytesReceived)} received`;

/** Who is in the room, in what role, and what has been exchanged with each. */
export function Parties({ session }: { session: Session }): VNode {
  const { room, present, roles, lost, links, reconnecting } = session.state;
  const traffic = useTraffic(room);
  return (
    <ul class="parties">
      {present.map(({ name }) => {
        const [role, exchanged] = [roles.get(name), traffic.get(name)];
        const here = reconnecting.includes(name) ? 'reconnecting' : room ? 'connected' : 'arrived';
        const link = lost.includes(name) ? 'gone' : here;
        const route = link === 'connected' ? links.get(name)?.route : undefined;
        return (
          <li key={name} class={link}>
            <strong>
              <bdi>{name}</bdi>
            </strong>{' '}
            <span class="muted">
              {name === session.name ? 'you' : link}
              {route && (route === 'relay' ? ' through the relay' : ' directly')}
            </span>
            {role && <small>{describeRole(role)}</small>}
            {exchanged && <small>{describeTraffic(exchanged)}</small>}
          </li>
        );
      })}
      {Array.from({ length: session.size - present.length }, () => (
        <li class="muted">Empty seat</li>
      ))}
    </ul>
  );
}

export function WhatLeaves({ flows, of = 'this tab' }: { flows: Flows; of?: string }): VNode {
  return (
    <div class="stack tight flows">
      <h3>What leaves {of}</h3>
      <List items={flows.leaves} />
      <h3>What never does</h3>
      <List items={flows.stays} />
    </div>
  );
}
