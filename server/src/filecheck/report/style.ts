const CODES = {
  bold: '1',
  black: '0;1;30',
  red: '0;1;31',
  green: '0;1;32',
  blue: '0;1;34',
  magenta: '0;1;35',
  cyan: '0;1;36',
  'on-cyan': '0;1;46',
  plain: '0',
};

export type Color = keyof typeof CODES;

/** Terminal colours, or none. */
export class Style {
  constructor(readonly enabled: boolean) {}

  switchTo(color: Color): string {
    return this.enabled ? `\x1b[${CODES[color]}m` : '';
  }

  paint(color: Color, text: string): string {
    return this.switchTo(color) + text + this.switchTo('plain');
  }
}
