// Where each piece of ink, and its word, stands on the sheet.
//
// The pad's own ink stays where it was written. A tablet's ink flows like text instead, because
// people who cannot see their ink write over it.

import { PX_PER_MM, boxOfTraces } from "./ink.js";

export const PITCH = 120;
const BASELINE = 88;
const LEFT = 60;
const RIGHT = 20;
const WORD_GAP = 36;
const WORD_HEIGHT = 54;
const TALLEST = 84;
const UNDER_RULE = 28;

/** The ink's box, and a baseline that most of it stands on. */
function shapeOf(piece) {
  if (!piece.shape) {
    const heights = piece.traces.flatMap((trace) => trace.samples.map((sample) => sample[1]));
    heights.sort((a, b) => a - b);
    const [middle, low] = [0.5, 0.8].map((share) => heights[Math.floor(share * heights.length)]);
    const box = boxOfTraces(piece.traces);
    piece.shape = { box, baseline: Math.min(box[3], low + 0.4 * (low - middle)) };
  }
  return piece.shape;
}

function scaleOf(source, pieces) {
  const words = pieces.filter((piece) => piece.source === source && piece.label).slice(-30);
  const heights = words.map(shapeOf).map(({ box }) => box[3] - box[1]).sort((a, b) => a - b);
  return WORD_HEIGHT / (heights[Math.floor(0.7 * heights.length)] || WORD_HEIGHT / PX_PER_MM);
}

/** For each piece, its ink's `transform` and `right` end, and its word's `middle` and `top`. */
export function arrange(pieces, width, leftward) {
  const scales = new Map();
  let [x, row] = [LEFT, 0];
  return pieces.map((piece) => {
    const { box, baseline } = shapeOf(piece);
    let [scale, dx, dy] = [PX_PER_MM, 0, 0];
    if (piece.own) {
      [x, row] = [LEFT, Math.max(row, Math.floor((baseline * scale) / PITCH) + 1)];
    } else {
      if (!scales.has(piece.source)) scales.set(piece.source, scaleOf(piece.source, pieces));
      const fits = Math.min((width - LEFT - RIGHT) / (box[2] - box[0]), TALLEST / (box[3] - box[1]));
      scale = Math.min(scales.get(piece.source), fits);
      const length = (box[2] - box[0]) * scale;
      if (x > LEFT && (x + length > width - RIGHT || piece.beginsLine)) [x, row] = [LEFT, row + 1];
      const left = leftward ? width - x - length : x;
      [dx, dy] = [left - box[0] * scale, row * PITCH + BASELINE - baseline * scale];
      x += length + WORD_GAP;
    }
    // Words that sit on a rule line up under it, whether or not they have a descender.
    const [base, bottom] = [baseline * scale + dy, box[3] * scale + dy];
    const rule = Math.round((base - BASELINE) / PITCH) * PITCH + BASELINE;
    return {
      piece,
      transform: `translate(${dx} ${dy}) scale(${scale})`,
      right: box[2] * scale + dx,
      middle: ((box[0] + box[2]) / 2) * scale + dx,
      top: Math.max(bottom + 3, Math.abs(base - rule) < 24 ? rule + UNDER_RULE : 0),
    };
  });
}
