export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | number | undefined {
  return error instanceof Error ? (error as { code?: string | number }).code : undefined;
}
