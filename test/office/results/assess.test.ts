import { describe, expect, test } from 'vitest';
import { calibrationCurve } from '../../../office/results/curve.ts';
import { proportionPrecision } from '../../../office/results/rates.ts';
import { assess, attempt, calls, EIGHT_O_CLOCK_MS, FAILURE, many } from '../../support/attempts.ts';

const near = (value: number) => expect.closeTo(value, 2);

describe('a survey worked out on paper', () => {
  // Bin A: 10 calls, 5 held, at a mean of -100. Bin B: 10 at -91 and the remainder, so 12 calls, 9 held, at -90.
  const calibration = () => [
    ...calls(-101, 5, 2),
    ...calls(-99.4, 5, 3),
    ...calls(-91, 10, 7),
    ...calls(-85, 2, 2, { accessMinDbm: null }),
    ...calls(-95, 1, 0, { outcome: 'void', reason: 'moved' }),
    ...calls(-95, 1, 0, { rang: false }),
    ...calls(-95, 1, 0, { accessMinDbm: -95 }),
    ...calls(-95, 1, 0, { levelDbm: null }),
  ];
  const attempts = () => [
    attempt(1, { levelDbm: -80 }), // Pr = 0.75, flat beyond B
    attempt(2, { levelDbm: -95.4 }), // 0.625, half-way; 4 dB from any call
    attempt(3, { levelDbm: -90 }), // 0.75
    attempt(4, FAILURE), // 0
    attempt(5, { rat: null, levelDbm: null }), // 14/22, from all the calls
    attempt(6, { levelDbm: -105 }), // 0.5; below the weakest call
    attempt(7, { levelDbm: -106, accessMinDbm: -102 }), // 0.5; below it too, but with C1 < 0
    attempt(8, FAILURE), // 0
    attempt(9, { outcome: 'void', reason: 'busy', rang: false }),
    attempt(10, { speedKmh: 4.9 }),
    attempt(11, { timeMs: EIGHT_O_CLOCK_MS + 4 * 3_600_000 }),
  ];
  const figures = () => assess(attempts(), calibration(), { isCovered: ({ x }) => x <= 1500 });

  test('the curve', () => {
    expect(figures().curve).toEqual([
      { rat: 'gsm', fromDbm: -101, toDbm: -99, levelDbm: -100, n1: 10, n2: 5 },
      { rat: 'gsm', fromDbm: -91, toDbm: -85, levelDbm: -90, n1: 12, n2: 9 },
    ]);
  });

  test('accessibility', () => {
    expect(figures().accessibility).toMatchObject({
      canton: { n: 8, rate: 75, precision: near(30.006) }, // 1.96 √(0.75 × 0.25 / 8)
      covered: { n: 5, rate: 80, precision: near(35.062) },
      uncovered: { n: 3, rate: near(66.667), precision: near(53.344) },
    });
  });

  test('coverage', () => {
    // ΣPr = 3.76136 and s² = 0.081513. wA = (0.5 + 10/22 + 2)/8, wB = (2.5 + 12/22)/8.
    // vA = 0.25/12, vB = (9.5/13)(3.5/13)/14, so Σw²v = 0.0048782.
    expect(figures().coverage.canton).toMatchObject({
      n: 8,
      rate: near(47.017),
      precision: near(24.059),
      calibrationImpact: near(13.689),
      uncalibrated: 37.5,
    });
    expect(figures().coverage.covered).toMatchObject({ n: 5, rate: near(55.227), uncalibrated: 40 });
    // s² = 1/18, and only bin A counts, with w = 2/3.
    expect(figures().coverage.uncovered).toMatchObject({
      rate: near(33.333),
      precision: near(32.667),
      uncalibrated: near(33.333),
    });
  });

  test('the route and the days', () => {
    expect(figures()).toMatchObject({
      distanceKm: 2.1,
      firstDay: '2027-06-15',
      lastDay: '2027-06-15',
      verdict: 'inconclusive',
    });
  });
});

describe('rates', () => {
  test('500 successes in 500 do not claim ±0', () => {
    const { accessibility, coverage } = assess(many(500), calls(-83, 1000));
    expect(accessibility.canton.precision).toBeCloseTo(0.3812, 4);
    expect(coverage.canton).toMatchObject({ rate: 100, precision: expect.closeTo(0.3812, 4) });
    expect(proportionPrecision(0.5, 1068)).toBeLessThan(3);
    expect(proportionPrecision(0.5, 1067)).toBeGreaterThan(3);
  });

  test('a zone with no sample has no rate, and with no kept call there is no coverage', () => {
    const { accessibility, coverage } = assess(many(3));
    expect(accessibility.uncovered).toEqual({ n: 0, rate: null, precision: null, interval: null });
    expect(coverage.canton).toMatchObject({
      n: 3,
      rate: null,
      precision: null,
      calibrationImpact: null,
      interval: null,
    });
  });

  test('technologies are never mixed, and one with no curve takes the share of all the calls', () => {
    const calibration = [...calls(-83, 10, 10), ...calls(-83, 30, 6, { rat: 'lte' })];
    const rateOn = (rat: 'gsm' | 'umts' | 'lte') => assess([attempt(1, { rat })], calibration).coverage.canton;
    expect(rateOn('gsm')).toMatchObject({ rate: 100, uncalibrated: 0 });
    expect(rateOn('lte')).toMatchObject({ rate: near(20), uncalibrated: 0 });
    expect(rateOn('umts')).toMatchObject({ rate: near(40), uncalibrated: 100 });
  });

  test('a level is supported up to 3 dB from a call', () => {
    const at = (levelDbm: number) => assess([attempt(1, { levelDbm })], [...calls(-100, 10), ...calls(-80, 10)]);
    expect([-101, -100, -97, -96, -84, -83, -50].map((dbm) => at(dbm).coverage.canton.uncalibrated)).toEqual([
      100, 0, 0, 100, 100, 0, 0,
    ]);
  });

  test('fewer than ten calls make one bin, and a level is never split between two', () => {
    const counts = (calibration: ReturnType<typeof calls>) => calibrationCurve(calibration).bins.map(({ n1 }) => n1);
    expect(counts([...calls(-90, 2), ...calls(-70, 3)])).toEqual([5]);
    expect(counts([...calls(-90, 9), ...calls(-89, 9), ...calls(-88, 10), ...calls(-60, 9)])).toEqual([18, 19]);
  });
});

describe('the verdict', () => {
  /** The failures are evenly scattered. */
  const failing = (count: number, total = 600) => many(total, (n) => ((n * count) % total < count ? FAILURE : {}));
  const sound = () => calls(-83, 200);

  test('is consistent when coverage reaches the mark and every check passes', () => {
    const figures = assess(failing(12), sound());
    expect(figures).toMatchObject({ verdict: 'consistent', coverage: { covered: { rate: 98 } } });
    expect(figures.remaining).toEqual({ samples: 0, distanceKm: 0, calibration: [] });
  });

  test.each([
    ['samples', () => assess(many(499), sound(), { minDistanceKm: 100 })],
    ['distance', () => assess(many(500), sound())],
    ['town-halls', () => assess(many(600), sound(), { townHalls: null })],
    ['spread', () => assess(many(600), sound(), { probes: [{ x: 0, y: 9000, covered: true }] })],
    [
      'unmeasured',
      () =>
        assess(
          many(700).filter(({ seq }) => seq < 100 || seq > 140),
          sound(),
        ),
    ],
    ['precision', () => assess(many(600), sound(), { isCovered: ({ x }) => x < 9000 })],
    [
      'calibration',
      () =>
        assess(
          many(600, (n) => (n < 19 ? { levelDbm: -100 } : {})),
          sound(),
        ),
    ],
  ])('is inconclusive when only %s fails', (name, figures) => {
    const { verdict, checks } = figures();
    expect(Object.entries(checks).flatMap(([check, { pass }]) => (pass ? [] : check))).toEqual([name]);
    expect(verdict).toBe('inconclusive');
  });

  test('is inconclusive while the interval reaches the mark', () => {
    expect(assess(failing(36), sound()).verdict).toBe('inconclusive');
  });

  test('is inconsistent on accessibility alone, given enough samples and road', () => {
    expect(assess(failing(90), [], { townHalls: null }).verdict).toBe('inconsistent');
    expect(assess(failing(300, 500)).verdict).toBe('inconclusive');
    expect(assess(failing(300, 499), [], { minDistanceKm: 100 }).verdict).toBe('inconclusive');
  });

  test('is inconsistent on coverage only once the calibration passes', () => {
    expect(assess(many(600), calls(-83, 1000, 850)).verdict).toBe('inconsistent');
    expect(assess(many(600), calls(-83, 20, 10)).verdict).toBe('inconclusive');
  });

  test('is not swayed by a bad stretch that is driven again and again', () => {
    const again = (n: number) => (n > 600 ? { ...FAILURE, x: 300 * (1 + (n % 6)) } : n <= 6 ? FAILURE : {});
    const { accessibility, verdict } = assess(many(680, again), sound());
    expect(accessibility.covered.rate! + accessibility.covered.precision!).toBeLessThan(90);
    expect(accessibility.covered.interval!.rate).toBeGreaterThan(98);
    expect(verdict).toBe('inconclusive');
  });

  test('follows the mark that it is given', () => {
    expect(assess(failing(36), sound(), { threshold: 98 }).verdict).toBe('inconsistent');
  });
});

describe('what remains to be done', () => {
  test('counts the samples that the precision will take', () => {
    expect(assess(many(120)).remaining.samples).toBe(380);
    expect(assess(many(600, (n) => (n % 2 ? FAILURE : {}))).remaining.samples).toBe(1068 - 600);
  });

  test('asks a survey that has barely begun for a few hundred calls at most, in bands that a crew can aim at', () => {
    const samples = many(600, (n) => ({ levelDbm: -100 + (n % 35) }));
    const wanted = assess(samples, [...calls(-98, 8, 7), ...calls(-72, 8), ...calls(-70, 6)]).remaining.calibration;
    expect(wanted.map(({ fromDbm, toDbm }) => [fromDbm, toDbm])).toEqual(
      [-100, -95, -90, -85, -80, -75, -70].map((from) => [from, from + 4]),
    );
    expect(wanted.reduce((total, band) => total + band.calls, 0)).toSatisfy((total) => total >= 150 && total <= 350);
  });
});

test('a survey gives its first and last days, none if it has no sample, and the town halls that it passed', () => {
  const nextDay = attempt(3, { timeMs: Date.parse('2027-06-16T07:00Z') });
  const townHalls = [0, 1000, 2000].map((y) => ({ name: `At ${y}`, x: 450, y }));
  expect(assess([nextDay, ...many(2)], [], { townHalls })).toMatchObject({
    firstDay: '2027-06-15',
    lastDay: '2027-06-16',
    checks: { 'town-halls': { pass: false, value: 1, limit: 3 } },
  });
  expect(assess([], [], { townHalls: null })).toMatchObject({
    firstDay: null,
    lastDay: null,
    townHallsMissed: [],
    spread: { canton: null, covered: null, coveredArea: null },
  });
});

test('the spread is checked on the roads where they are known, against the least that is asked', () => {
  const places = (...ys: number[]) => ys.map((y) => ({ x: 300, y, covered: true }));
  const survey = {
    probes: places(0, 5000, 6000, 7000),
    communeAt: ({ y }: { y: number }) => (y > 5500 ? 'Nord' : 'Sud'),
  };
  expect(assess(many(1), [], survey)).toMatchObject({
    checks: { spread: { pass: false, value: 25, limit: 75 } },
    outOfReach: ['Nord', 'Sud'],
  });
  expect(assess(many(1), [], { ...survey, minSpread: 25 }).checks.spread.pass).toBe(true);
  const roadProbes = [...places(0, 100, 200, 5000), { x: 0, y: 9000, covered: false }];
  expect(assess(many(1), [], { ...survey, roadProbes })).toMatchObject({
    checks: { spread: { pass: true, value: 75 } },
    spread: { covered: 25, coveredRoads: 75 },
    outOfReach: ['Sud'],
  });
  expect(assess(many(1), [], { roadProbes: [] }).checks.spread).toMatchObject({ pass: false, value: null });
});

test('one town hall of a commune suffices, and a commune with none is missed', () => {
  const [passed, far] = [0, 5000].map((y) => ({ name: 'Mairie', x: 450, y }));
  const communes = [
    { name: 'Deux', townHalls: [far!, passed!] },
    { name: 'Loin', townHalls: [far!] },
    { name: 'Sans', townHalls: [] },
  ];
  expect(assess(many(2), [], { communes })).toMatchObject({
    checks: { 'town-halls': { pass: false, value: 1, limit: 3 } },
    townHallsMissed: ['Loin', 'Sans'],
    townHallsUnknown: ['Sans'],
  });
});
