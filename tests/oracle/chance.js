// Seeded choices, and the ways in which people and scanners write one and the same thing.
const GS = "\x1d";
const RS = "\x1e";
// What the keys A to Z give under a Korean input method.
const HANGUL = "ㅁㅠㅊㅇㄷㄹㅎㅗㅑㅓㅏㅣㅡㅜㅐㅔㅂㄱㄴㅅㅕㅍㅈㅌㅛㅋ";

export class Chance {
  constructor(seed) {
    this.state = seed;
  }

  /** From 0 to `sides` - 1, by the Lehmer generator. */
  roll(sides) {
    this.state = (this.state * 48271) % 2147483647;
    return Math.floor((this.state / 2147483647) * sides);
  }

  one(items) {
    return items[this.roll(items.length)];
  }

  some(items, most) {
    return [...new Set(Array.from({ length: 1 + this.roll(most) }, () => this.one(items)))];
  }

  name(text) {
    return this.one([text, text.toUpperCase(), text.toLowerCase(), text.replace("-", " ")]);
  }

  serial(text) {
    return this.one([text, text, text.toLowerCase(), `]C0${text}\r`, `${text.slice(0, 5)}-${text.slice(5)}`]);
  }

  /** A component's lot: typed, or as one of its supplier's barcodes. */
  lot(text) {
    return this.one([
      text,
      text.toLowerCase(),
      `${text.slice(0, 2)}-${text.slice(2)}`,
      `]C0${text}`,
      `1T${text}`,
      `[)>${RS}06${GS}1P5501-77${GS}Q2000${GS}1T${text}${GS}9D2231${RS}\x04`,
      `(01)10614141000415(10)${text}`,
      `]d2011061414100041510${text}`,
      `https://id.example/01/10614141000415/10/${text}`,
      text.replace(/[A-Z]/g, (letter) => HANGUL[letter.charCodeAt(0) - 65]),
    ]);
  }

  /** The members of a component with a lot and a serial. */
  piece({ lot, serial }) {
    return this.one([
      { lot: this.lot(lot), serial: this.serial(serial) },
      { serial: `[)>${RS}06${GS}1T${lot}${GS}S${serial}${RS}\x04` },
      { lot: `(01)10614141000415(10)${lot}(21)${serial}` },
    ]);
  }
}
