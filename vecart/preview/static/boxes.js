// Boxes in a picture, as [left, top, right, bottom] in shares of its sides.

import { clamp } from "./dom.js";

export const WHOLE = [0, 0, 1, 1];
const LEAST_SIDE = 0.02;

// `shape` is a box's width over its height, both as shares.
export function centered(shape, [left, top, right, bottom] = WHOLE) {
  const width = Math.min(right - left, (bottom - top) * shape), height = width / shape;
  const x = (left + right - width) / 2, y = (top + bottom - height) / 2;
  return [x, y, x + width, y + height];
}

export function moved([left, top, right, bottom], across, down) {
  const x = clamp(across, -left, 1 - right), y = clamp(down, -top, 1 - bottom);
  return [left + x, top + y, right + x, bottom + y];
}

// From a fixed corner toward a moving one, within the picture.
export function spanned(fixed, moving, shape = null) {
  const ways = fixed.map((at, axis) => ((moving[axis] < at && at > LEAST_SIDE) || at > 1 - LEAST_SIDE ? -1 : 1));
  const room = fixed.map((at, axis) => (ways[axis] < 0 ? at : 1 - at));
  let sides = fixed.map((at, axis) => clamp(Math.abs(moving[axis] - at), LEAST_SIDE, room[axis]));
  if (shape) {
    const width = Math.min(Math.max(sides[0], sides[1] * shape), room[0], room[1] * shape);
    sides = [width, width / shape];
  }
  const [left, top] = fixed.map((at, axis) => (ways[axis] < 0 ? at - sides[axis] : at));
  return [left, top, left + sides[0], top + sides[1]];
}

export const mirrored = ([left, top, right, bottom]) => [1 - right, top, 1 - left, bottom];

// Where the box lies after the picture makes so many quarter turns clockwise.
export function turned(box, turns) {
  const [left, top, right, bottom] = box;
  return turns % 4 ? turned([1 - bottom, left, 1 - top, right], (turns % 4 + 3) % 4) : box;
}

// From the crop option, for a picture of this width over height. One that is to be found is whole.
export function readBox(crop, aspect) {
  if (!/^[\d.]+(:[\d.]+|(,[\d.]+){3})$/.test(crop)) return WHOLE;
  const [across, down] = crop.split(":");
  if (down) return centered(across / down / aspect);
  const [left, top, width, height] = crop.split(",").map((part) => part / 100);
  return [left, top, left + width, top + height];
}

export function writeBox(box) {
  const [left, top, right, bottom] = box.map((share) => Math.round(1000 * share));
  const isWhole = right - left === 1000 && bottom - top === 1000;
  return isWhole ? null : [left, top, right - left, bottom - top].map((part) => part / 10).join();
}
