import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { run, scratch, start, until } from '../support/process.ts';
import { findTool, ROOT } from '../support/tools.ts';

const NSPAWN_FLAGS = [
  ...'--boot --register=no --keep-unit --private-network --console=passive'.split(' '),
  ...'--link-journal=no --resolv-conf=copy-host --timezone=off'.split(' '),
  // The office's side, off the unit's path.
  `--bind-ro=${ROOT}:/srv/checkout`,
  `--bind-ro=${realpathSync(process.execPath)}:/srv/node`,
];
const ENV = {
  PATH: '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin',
  HOME: '/root',
  DEBIAN_FRONTEND: 'noninteractive',
};

/** Control groups under this process's own. Two systemds in one group would stop each other's services. */
function makeControlGroups(name: string) {
  const own = readFileSync('/proc/self/cgroup', 'utf8');
  const hierarchies = [
    [['-t', 'cgroup2'], /^0::(.*)/m],
    [['-t', 'cgroup', '-O', 'name=systemd'], /:name=systemd:(.*)/],
  ] as const;
  return hierarchies.flatMap(([filter, line]) => {
    const [mount] = spawnSync('findmnt', ['-no', 'TARGET', ...filter], { encoding: 'utf8' }).stdout.split('\n');
    if (!mount) return [];
    const group = join(mount, line.exec(own)![1]!, name);
    mkdirSync(group);
    onTestFinished(() => void spawnSync('find', [group, '-depth', '-type', 'd', '-delete']));
    return group;
  });
}

const childrenOf = (pid: number) =>
  readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);

/** A booted Debian 12 on which nothing was installed yet. Its services have a loopback and no other network. */
export async function freshDebian() {
  const folder = scratch();
  const root = join(folder, basename(folder).toLowerCase());
  execFileSync('cp', ['-a', inject('debian'), root]);
  // Debian's installer writes this file, and debootstrap does not.
  writeFileSync(join(root, 'etc/hosts'), `127.0.0.1 localhost ${basename(root)}\n`);
  const joinGroups = makeControlGroups(basename(folder)).map((group) => `echo $$ > '${group}/cgroup.procs' && `);
  let nspawn: ReturnType<typeof start>;
  let init: string;

  /** `online` keeps this machine's network, for apt and npm. */
  const attempt = (script: string, { online = false } = {}) => {
    const namespaces = ['--mount', '--pid', '--uts', '--ipc', '--root', '--wd', ...(online ? [] : ['--net'])];
    return run(findTool('nsenter')!, ['-t', init, ...namespaces, 'bash', '-euo', 'pipefail', '-c', script], {
      env: ENV,
    });
  };
  const sh = async (script: string, options = {}) => {
    const { code, stdout, stderr } = await attempt(script, options);
    if (code !== 0) throw new Error(`${script}\nexited ${code}:\n${stdout}${stderr}`);
    return (stdout + stderr).trim();
  };
  const boot = async () => {
    const launch = `${joinGroups.join('')}exec "$@"`;
    nspawn = start('sh', ['-c', launch, 'sh', findTool('systemd-nspawn')!, '-D', root, ...NSPAWN_FLAGS]);
    onTestFinished(async ({ task }) => {
      if (task.result?.state === 'fail') process.stderr.write((await attempt('journalctl -n 60 --no-pager')).stdout);
      await nspawn.stop();
    });
    await until(
      'systemd to answer',
      async () => {
        if (nspawn.child.exitCode !== null) throw new Error(nspawn.stderr());
        init = childrenOf(nspawn.child.pid!).find((pid) => existsSync(`/proc/${pid}/root/run/systemd/private`))!;
        return init && /running|degraded/.test((await attempt('systemctl is-system-running --wait')).stdout);
      },
      120_000,
      250,
    );
  };
  const place = (path: string) => (mkdirSync(dirname(join(root, path)), { recursive: true }), join(root, path));
  await boot();
  return {
    attempt,
    sh,
    boot,
    powerOff: () => nspawn.stop(),
    /** The path on this machine of one in the container. Its folder is made. */
    place,
    write: (path: string, text: string) => writeFileSync(place(path), text),
    /** Gives its path in the container. */
    copyIn: (file: string, to = '/srv') => (
      copyFileSync(file, place(join(to, basename(file)))),
      join(to, basename(file))
    ),
    aptInstall: (packages: string) => sh(`apt-get update -qq && apt-get install -y ${packages}`, { online: true }),
  };
}

export type Debian = Awaited<ReturnType<typeof freshDebian>>;
