import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Figure } from 'tacit-mpc/study';
import { download, toPng } from '../download.js';
import { Notice } from './controls.js';

const SVG = 'image/svg+xml';
const [MIN_WIDTH, MAX_WIDTH] = [200, 720];

/** `draw` must stay the same between renders unless the data changes. `file` has no ending. */
export function Chart({ title, note, file, draw }: Figure & { file: string }): VNode {
  const holder = useRef<HTMLDivElement>(null);
  const [failed, setFailed] = useState(false);
  useLayoutEffect(() => {
    let drawn = 0;
    const redraw = (): void => {
      const width = Math.min(holder.current?.clientWidth ?? 0, MAX_WIDTH);
      if (width === 0 || width === drawn) return;
      drawn = width;
      const text = draw(Math.max(MIN_WIDTH, width));
      const { documentElement } = new DOMParser().parseFromString(text, SVG);
      holder.current?.replaceChildren(documentElement);
    };
    const observer = new ResizeObserver(() => requestAnimationFrame(redraw));
    if (holder.current) observer.observe(holder.current);
    redraw();
    return () => {
      observer.disconnect();
    };
  }, [draw]);
  const saveSvg = (): void => {
    download(`${file}.svg`, SVG, draw());
  };
  const savePng = async (): Promise<void> => {
    const png = await toPng(draw()).catch(() => undefined);
    if (png) download(`${file}.png`, png.type, png);
    setFailed(!png);
  };
  return (
    <figure class="stack tight">
      <figcaption>
        <strong>{title}</strong> <small>{note}</small>
      </figcaption>
      <div ref={holder} class="plot" role="img" aria-label={`Plot: ${title}`} />
      <p class="links">
        <button type="button" class="link" onClick={saveSvg}>
          Download as SVG
        </button>
        <button type="button" class="link" onClick={() => void savePng()}>
          Download as PNG
        </button>
      </p>
      {failed && <Notice tone="bad">This browser could not make a PNG. Download the SVG.</Notice>}
    </figure>
  );
}
