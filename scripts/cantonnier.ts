#!/usr/bin/env node
import { keepMemorySmall } from './unit/small-memory.ts';

// Before anything else is loaded: loading is itself enough to grow the heap and wake the compilers.
if (process.argv[2] === 'run') keepMemorySmall();
await import('./cli.ts');
