import { defineConfig } from 'vitest/config';

// `npm run deb:prove`: too slow for the test suite, and it needs root and the network. See docs/package.md.
export default defineConfig({
  test: {
    include: ['test/deb/*.proof.ts'],
    globalSetup: 'test/deb/prepare.ts',
    testTimeout: 30 * 60_000,
    hookTimeout: 5 * 60_000,
    maxWorkers: 2,
    reporters: 'verbose',
  },
});
