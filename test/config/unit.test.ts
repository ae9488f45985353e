import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parseEnvironment } from '../../config/environment.ts';
import { InputError } from '../../config/input-error.ts';
import { parsePhoneNumber } from '../../config/phone-number.ts';
import { readConfig } from '../../agent/config.ts';
import { scratch } from '../support/process.ts';
import { ROOT } from '../support/tools.ts';

const MINIMAL = `# Camionnette n° 7
[unit]
id = "van-07"
data_dir = "données"
[calls]
ring_number = "+33199001234"
[[modem]]
operator = "orange"
port = "/dev/ttyUSB2"
`;

function load(content: string | Buffer, folder = scratch()) {
  writeFileSync(join(folder, 'unit.toml'), content);
  return readConfig(join(folder, 'unit.toml'));
}

it('needs little, and takes paths from where the file is', () => {
  const folder = scratch();
  expect(load(MINIMAL, folder)).toMatchObject({
    dataDir: join(folder, 'données'),
    modems: [{ plmns: ['20801', '20802', '20813', '20888'], rat: 'auto', ringNumber: '+33199001234' }],
    gps: { host: '127.0.0.1', port: 2947 },
    uplink: null,
    settings: { windows: ['08:00-12:00', '14:00-18:00'], calibration_max_per_stop: 8 },
    warnings: [],
  });
});

it.each([
  ['a byte-order mark and CRLF', Buffer.from(`\ufeff${MINIMAL.replaceAll('\n', '\r\n')}`)],
  ['UTF-16', Buffer.from(`\ufeff${MINIMAL.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${MINIMAL}`, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(MINIMAL, 'latin1')],
  ['one stray byte', Buffer.concat([Buffer.from('# \xe9\n', 'latin1'), Buffer.from(MINIMAL)])],
  ['other spellings', MINIMAL.replace('+33199001234', '01 99 00 12 34').replace('"orange"', '" Orange "')],
])('reads a file saved with %s as the clean one', (_, content) => {
  const folder = scratch();
  expect(load(content, folder)).toEqual(load(MINIMAL, folder));
});

it('the shipped example is valid, also with every commented key turned on', () => {
  const example = readFileSync(join(ROOT, 'config/unit.example.toml'), 'utf8');
  expect(load(example).warnings).toEqual([]);
  const keys = example.replace(/^# (\[|\w+ = )/gm, '$1').replace(/^(\w+_file|\w+_env) = .*/gm, '');
  expect(load(keys).modems).toHaveLength(2);
});

const MQTT = `${MINIMAL}[mqtt]\nurl = "mqtt://127.0.0.1"\n`;

it.each([
  [MINIMAL.replace('port =', 'prot ='), 'modem[1]: unknown key "prot". Did you mean "port"?'],
  [MINIMAL.replace('[calls]', '[call]'), 'unknown key "call". Did you mean "calls"?'],
  [MINIMAL.replace('[[modem]]', '[modem]'), 'modem: has the wrong type. Write a list'],
  [
    MINIMAL.replace('"orange"', '"oragne"'),
    'modem[1].operator: the codes of "oragne" are not known. Did you mean "orange"?',
  ],
  [MINIMAL.replace(/ring_number.*/, ''), 'calls.ring_number: is missing'],
  [MINIMAL.replace('+33199001234', '112'), 'calls.ring_number: "112" is an emergency or short number'],
  [MINIMAL.replace('"van-07"', 'van-07'), 'line 3, column'],
  [`${MINIMAL}rat = "4g"`, 'modem[1].rat: "4g" is not known'],
  [`${MINIMAL}[gpio]\nled_pin = 28`, 'gpio.led_pin: is not on the header'],
  [`${MINIMAL}power_key = { pin = 40 }`, 'power_key.pin: is not on the header'],
  [MINIMAL.replace('/dev/', ''), 'Write "/dev/ttyUSB2"'],
  [MINIMAL.replace('/dev/', 'dev/'), 'Write "/dev/ttyUSB2"'],
  [MINIMAL.replace('/dev/ttyUSB2', 'COM3'), 'modem[1].port: "COM3"'],
  [`${MINIMAL}pin = 1234`, 'modem[1].pin: has the wrong type. Write text in double quotes'],
  [`${MINIMAL}pin_file = "absent"`, 'modem[1].pin_file: '],
  [`${MINIMAL}answer_number = "0199001234"`, 'is the same as ring_number'],
  [`${MINIMAL}[[modem]]\noperator = "sfr"\nport = "/dev/ttyUSB2"`, 'two modems have /dev/ttyUSB2'],
  [`${MINIMAL}power_key = { preset = "waveshare-sim7600" }\n[gpio]\nled_pin = 6`, 'pin 6 has two uses'],
  [`${MINIMAL}[schedule]\nwindows = ["12:00-08:00"]`, 'schedule.windows[1]: is not a span'],
  [`${MINIMAL}[schedule]\ntimezone = "Paris"`, 'schedule.timezone: is not a time zone'],
  [`${MINIMAL}[mqtt]\nurl = "broker.example.org"`, 'mqtt.url: is not a broker'],
  [`${MQTT}flush_seconds = 0`, 'mqtt.flush_seconds: is too low'],
  [`${MQTT}ca_file = "unit.toml"`, 'mqtt.ca_file: needs TLS'],
  [`${MQTT}shares_modem = "sfr"`, 'no modem audits "sfr"'],
  // Text that would add a level to a topic, or a command to an AT line.
  ...['van/07', 'van+', '#', '$SYS', 'a b', ''].map((id) => [MINIMAL.replace('van-07', id), 'unit.id: ']),
  ...['+33199001234;+CFUN=0', '0199001234\\rATH', '*21*0199001234#'].map((number) => [
    MINIMAL.replace('+33199001234', number),
    'may hold only digits',
  ]),
  [`${MINIMAL}pin = '1234";+CFUN=0'`, 'modem[1].pin: is not a PIN'],
  [`${MINIMAL}plmns = ['20801";+CFUN=0']`, 'modem[1].plmns[1]: is not a network code'],
])('refuses a wrong file (%#), naming the key and the cause', (content, message) => {
  expect(() => load(content)).toThrow(InputError);
  expect(() => load(content)).toThrow(message);
});

describe('secrets', () => {
  it('come from a file, the environment or the URL, which then no longer holds them', () => {
    const folder = scratch();
    writeFileSync(join(folder, 'pin'), '\ufeff0042\r\n');
    vi.stubEnv('VAN_PASSWORD', 'from-env');
    onTestFinished(() => void vi.unstubAllEnvs());
    const config = load(
      `${MINIMAL}pin_file = "pin"\n[mqtt]\nurl = "mqtt://127.0.0.1"\nusername = "u"\npassword_env = "VAN_PASSWORD"`,
      folder,
    );
    expect([config.modems[0]!.pin, config.uplink!.broker.password]).toEqual(['0042', 'from-env']);
    const { broker } = load(`${MINIMAL}[mqtt]\nurl = "mqtts://van:p%40ss@127.0.0.1:8883"`).uplink!;
    expect(broker).toMatchObject({ url: 'mqtts://127.0.0.1:8883', username: 'van', password: 'p@ss' });
  });

  it.each([
    `${MQTT}password = "s3cret`,
    `${MQTT}password = "s3cret"`,
    `${MINIMAL}pin = "s3cret"`,
    `${MINIMAL}[mqtt]\nurl = "http://u:s3cret@h"`,
  ])('are in no error (%#)', (content) => {
    expect(() => load(content)).toThrow(expect.objectContaining({ message: expect.not.stringContaining('s3cret') }));
  });
});

it.each([
  [MINIMAL.replace('+33199001234', '06 39 98 12 34'), 'mobile number'],
  [`${MINIMAL}[[modem]]\noperator = "sfr"\nport = "/dev/ttyUSB7"`, 'find it busy'],
  [`${MINIMAL}[schedule]\nwindows = ["00:00-24:00"]`, "beyond the decision's hours"],
])('warns of what would spoil a survey (%#)', (content, warning) => {
  expect(load(content).warnings).toEqual([expect.stringContaining(warning)]);
});

describe('a phone number', () => {
  it.each(['01.99.00.12.34', '+33 (0)1 99 00 12 34', '0033199001234', '01-99-00-12-34', '01\u00a099\u202f00 12 34'])(
    '%s is understood',
    (typed) => {
      expect(parsePhoneNumber(typed)).toEqual({ number: '+33199001234', mobile: false });
    },
  );

  it.each([
    '15',
    '17',
    '112',
    '+33112',
    '3631',
    '118218',
    '116000',
    '0899000000',
    '+33 8 10 00 00 00',
    '+8821000000000',
    '019900123',
    '199001234',
  ])('%s is refused', (typed) => {
    expect(parsePhoneNumber(typed)).toHaveProperty('refusal');
  });
});

it('keeps a relative port that is a link, or may become one', () => {
  const folder = scratch();
  symlinkSync('/dev/pts/999', join(folder, 'ttyUSB2'));
  expect(load(MINIMAL.replace('/dev/', ''), folder).modems[0]!.port).toBe(join(folder, 'ttyUSB2'));
  expect(load(MINIMAL.replace('/dev/ttyUSB2', 'modem'), folder).modems[0]!.port).toBe(join(folder, 'modem'));
});

it.each([
  'mqtts://van:2024#s3cret@host',
  'mqtts://van.07:2024/s3cret@host',
  'mqtts://van:?s3cret@host',
  'mqtts://van:word#s3cret@host',
  'mqtts://van:p@ss/s3cret@host',
  'wss://van:2024#s3cret@host/mqtt',
  'wss://van:2024/s3cret@host/mqtt',
  'wss://van:2024?s3cret@host/mqtt',
])('names a password that cuts the address short, without quoting it: %s', (url) => {
  const loading = () => load(`${MINIMAL}[mqtt]\nurl = "${url}"`);
  expect(loading).toThrow(/^[^\n]*mqtt.url: has a "#"[^\n]*$/);
  expect(loading).not.toThrow('s3cret');
});

it.each([
  ['mqtts://van:2024%23secret@host', 'mqtts://host'],
  ['mqtts://van@fleet:p@ss@host:8883/', 'mqtts://host:8883'],
  ['wss://broker:8084/mqtt?user=van@example.org', 'wss://broker:8084/mqtt'],
  ['wss://broker.example.org:8084/@fleet/mqtt', 'wss://broker.example.org:8084/@fleet/mqtt'],
])('still takes %s', (url, address) => {
  expect(load(`${MINIMAL}[mqtt]\nurl = "${url}"`).uplink!.broker.url).toBe(address);
});

it("reads the service's environment file by the rules of systemd.exec(5)", () => {
  const lines = [
    '# A=1',
    '; A=2',
    'export A=3',
    ' B = x #y ',
    "C='a\\\nD=b'",
    'E="a\\"\\n$F"',
    'G=a\\',
    'b\\ c',
    'H=',
    'I=1',
    'I=2',
  ];
  expect(parseEnvironment(lines.join('\r\n'))).toEqual({
    B: 'x #y',
    C: 'a\\\nD=b',
    E: 'a"\\n$F',
    G: 'ab c',
    H: '',
    I: '2',
  });
});
