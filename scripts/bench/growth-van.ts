import { keepMemorySmall } from '../unit/small-memory.ts';

// The process whose memory the growth benchmark watches. It starts as `cantonnier run` does.
keepMemorySmall();
await import('./growth-agent.ts');
