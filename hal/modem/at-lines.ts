// What a line from the modem is, before any command or dialect gives it a meaning.

const JUNK = /[^\t\x20-\x7e]+/;
export const DAMAGE = '\ufffd';
const WELL_FORMED_START = /^(OK$|ERROR$|RDY$|AT|[+^#*][A-Z]+( ERROR)?:)/;

/**
 * Removes the noise that a UART picks up between lines. Noise inside a line may have replaced a digit, so there it
 * leaves a mark on which any parser will fail.
 */
export function cleanLine(raw: string): string {
  if (!JUNK.test(raw)) return raw.trim();
  const parts = raw.split(JUNK).filter((part) => part.trim() !== '');
  const last = parts.at(-1)?.trim() ?? '';
  return WELL_FORMED_START.test(last) ? last : parts.join(DAMAGE).trim();
}

export const isError = (line: string): boolean => /^(ERROR$|\+CM[ES] ERROR:|COMMAND NOT SUPPORT)/.test(line);

/** These end a dial command if one is pending, and come unsolicited otherwise. */
export const isCallResult = (line: string): boolean => /^(BUSY|NO CARRIER|NO ANSWER|NO DIAL ?TONE)$/.test(line);

export const isRestart = (line: string): boolean =>
  /^(RDY$|\*ATREADY|\^SYSSTART|\^SHUTDOWN|POWERED DOWN|.*(NORMAL|VOLTAGE) POWER (DOWN|OFF))/.test(line);

/** The SIM800 spells it WARNNING, and the M95 UNDER_VOLTAGE. */
export const isUnderVoltage = (line: string): boolean => /^(UNDER[-_ ]VOLTAGE|\^SBC: Undervoltage)/i.test(line);

export const isSimLoss = (line: string): boolean => /^\+(CPIN: ?NOT (READY|INSERTED)|SIMCARD: ?NOT)/.test(line);

const BARE_NOTICE =
  /^(RING$|START$|(Call|SMS) Ready|(SMS|PB) DONE|MO (RING|CONNECTED)|VOICE CALL|MISSED_CALL|OVER[-_ ]VOLTAGE|DIALING|RINGING|(DIS)?CONNECTED|RELEASED|[A-Z]+: ?\d+$)/;

/** For commands whose reply has no prefix: whether a line can be part of it. */
export function isBareReply(line: string): boolean {
  const isNotice = BARE_NOTICE.test(line) || isCallResult(line) || isRestart(line) || isUnderVoltage(line);
  return !isNotice && !/^[+^#*][A-Z]/.test(line);
}
