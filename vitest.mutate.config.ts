import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const BROAD = /\/assess\.test\.ts$/;

/** A mutant's run ends at its first failure, so the quick tests of single modules go before those of whole surveys. */
class NarrowFirst extends BaseSequencer {
  override sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return Promise.resolve(files.toSorted((a, b) => Number(BROAD.test(a.moduleId)) - Number(BROAD.test(b.moduleId))));
  }
}

// The tests that `npm run mutate` runs against each mutant: pure and quick ones only.
export default defineConfig({
  test: {
    include: ['test/agent/protocol/**/*.test.ts', 'test/office/results/**/*.test.ts'],
    exclude: ['test/office/results/{*statistics,properties}.test.ts'],
    testTimeout: 120_000,
    sequence: { sequencer: NarrowFirst },
    // Each mutant gets a new worker, and loading modules is most of its cost.
    isolate: false,
    deps: { optimizer: { ssr: { enabled: true, include: ['zod', 'fast-check'] } } },
  },
});
