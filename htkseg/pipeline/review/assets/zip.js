// Writes an uncompressed zip archive with UTF-8 names.
/* exported zipOf */

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
  return value;
});

function crc32(bytes) {
  return ~bytes.reduce((crc, byte) => CRC_TABLE[(crc ^ byte) & 255] ^ (crc >>> 8), -1) >>> 0;
}

/** `files` are pairs of a path and a text. */
function zipOf(files) {
  const short = (value) => [value & 255, (value >>> 8) & 255];
  const long = (value) => [...short(value), ...short(value >>> 16)];
  const bytes = (...fields) => Uint8Array.from(fields.flat());
  const now = new Date();
  const time = (now.getHours() << 11) | (now.getMinutes() << 5) | (now.getSeconds() >> 1);
  const date = ((now.getFullYear() - 1980) << 9) | ((now.getMonth() + 1) << 5) | now.getDate();
  const [version, utf8, stored] = [short(20), short(0x800), short(0)];
  const entries = [];
  const directory = [];
  let offset = 0;
  for (const [path, text] of files) {
    const [name, data] = [path, text].map((each) => new TextEncoder().encode(each));
    const header = [
      ...[version, utf8, stored, short(time), short(date), long(crc32(data))],
      ...[long(data.length), long(data.length), short(name.length), short(0)],
    ];
    const local = bytes(long(0x04034b50), ...header);
    const unused = Array(10).fill(0); // comment length, disk and attributes
    entries.push(local, name, data);
    directory.push(bytes(long(0x02014b50), version, ...header, unused, long(offset)), name);
    offset += local.length + name.length + data.length;
  }
  const size = directory.reduce((sum, part) => sum + part.length, 0);
  const count = short(files.length);
  const end = bytes(long(0x06054b50), long(0), count, count, long(size), long(offset), short(0));
  return new Blob([...entries, ...directory, end], { type: "application/zip" });
}
