// Requests to the preview's server.

export const FRAMING = ["crop", "rotate", "mirror", "mask", "model"];

export async function ask(path, options) {
  const response = await fetch(path, options).catch(() => {
    throw new Error("The preview has stopped. Run vecart preview again, and reload this page.");
  });
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

export async function get(path, signal) {
  return (await ask(path, { signal })).json();
}

export async function post(path, content = {}, signal = null) {
  const isFile = content instanceof Blob;
  const headers = { "Content-Type": isFile ? "application/octet-stream" : "application/json" };
  const body = isFile ? content : JSON.stringify(content);
  return (await ask(path, { method: "POST", body, headers, signal })).json();
}

export function framingOf(options, names = FRAMING) {
  return Object.fromEntries(names.filter((name) => options[name]).map((name) => [name, options[name]]));
}

// The address of a picture, or of something made from it, framed as these options say.
export function pictureAddress(picture, options = {}, part = "") {
  return `/pictures/${picture.id}${part}?${new URLSearchParams(framingOf(options))}`;
}
