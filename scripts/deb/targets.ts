import { runTool } from './tools.ts';

/** Change it together with the two digests below. */
export const NODE_VERSION = '22.24.0';

export interface Target {
  /** Debian's name. */
  readonly arch: string;
  /** Node's name, as in the folders of prebuilt addons. */
  readonly platform: string;
  /** The prefix of the compiler, which is the same whether it is the machine's own or a cross compiler. */
  readonly triplet: string;
  readonly compilerPackage: string;
  /** Of npm's package that holds this Node, from `npm view node-PLATFORM@VERSION dist.integrity`. */
  readonly nodeIntegrity: string;
}

export const TARGETS: readonly Target[] = [
  {
    arch: 'arm64',
    platform: 'linux-arm64',
    triplet: 'aarch64-linux-gnu',
    compilerPackage: process.arch === 'arm64' ? 'g++' : 'g++-aarch64-linux-gnu',
    nodeIntegrity: 'sha512-+QnrFxw9BR1/ucZqYz0vDhgTJ3twG6NC0w3zzOVRdeJvSGgE09t+FWRzTz2IRL2eNUkYx22WFoA28DKqe9mLHg==',
  },
  {
    arch: 'amd64',
    platform: 'linux-x64',
    triplet: 'x86_64-linux-gnu',
    compilerPackage: process.arch === 'x64' ? 'g++' : 'g++-x86-64-linux-gnu',
    nodeIntegrity: 'sha512-vZYPlB3Ivt4JXaj4/JyQy3FOgL8BrEwEoNMhjDA5NgzfkuuoYq3alI41jqdAMjOXbTp1Uc4mLtkU4YJFeVkKIw==',
  },
];

export const runToolchain = (target: Target, tool: 'g++' | 'strip' | 'objdump', args: readonly string[]): string =>
  runTool(`${target.triplet}-${tool}`, args, target.compilerPackage);
