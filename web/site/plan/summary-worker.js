// A country's result is tens of megabytes of JSON, of which the page needs an outline. Parsing it there would freeze it.

self.onmessage = async ({ data: blob }) => {
  try {
    const { points, complete, gap, chosen } = JSON.parse(await blob.text());
    self.postMessage({ points: points.map(({ cost }) => ({ cost })), complete, gap, chosen });
  } catch {
    self.postMessage(null);
  }
};
