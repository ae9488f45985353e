// On their own, so that --help can show them without loading the backend.
export const DEFAULT_LISTEN = '127.0.0.1:8178';
export const DEFAULT_BROKER_PORT = 1883;
export const DEFAULT_WORKING_DAYS = 'mon-fri';
export const DEFAULT_LANGUAGE = 'en';
