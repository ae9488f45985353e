export interface OutputPin {
  write(high: boolean): void;
}

export interface InputPin {
  read(): boolean;
}

/** Pins go by their BCM numbers. Opening one rejects with the cause and the remedy. */
export interface Gpio {
  output(bcm: number, high: boolean): Promise<OutputPin>;
  input(bcm: number): Promise<InputPin>;
}
