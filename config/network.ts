// On its own, so that every command can set it without loading anything else.

/**
 * How long one of a host's addresses gets before the next is tried. Node allows 250 ms and never comes back to it, so
 * on a slow link with no IPv6 it would leave the one address that works.
 */
export const ADDRESS_ATTEMPT_MS = 5_000;
