# SPDX-License-Identifier: GPL-2.0-only
"""What each architecture's instructions, and the kernel's functions, cost."""
import re
from dataclasses import dataclass

FENCE, ATOMIC, LOCK, UNKNOWN = 'fence', 'atomic', 'lock', 'unknown call'
ACQUIRE, RELEASE = 'acquire', 'release'
READ_BARRIER, WRITE_BARRIER = 'read barrier', 'write barrier'

# What a fence-free path must not have, and then all in the order of printing.
HEAVY = (FENCE, ATOMIC, LOCK, UNKNOWN)
COSTS = (*HEAVY, ACQUIRE, RELEASE, READ_BARRIER, WRITE_BARRIER)

# Called or inline, a lock counts as one item and an unlock as none.
LOCKS = (r'__?raw_(spin|read|write)_(try)?lock\w*|mutex_(try)?lock\w*'
         r'|down_(read|write)\w*')
UNLOCKS = r'__?raw_(spin|read|write)_unlock\w*|mutex_unlock|up_(read|write)'

FREE_FUNCTIONS = '|'.join((
    # They order memory only after a preemption, which is the scheduler's cost.
    r'__rcu_read_(un)?lock',
    r'(__SCT__|dynamic_|__)?(preempt_schedule\w*|(cond|might)_resched)',
    # Plain computation.
    r'mem(cpy|move|set|cmp)|_find_\w+_bit|__sw_hweight\d+',
    r'__list_\w+_valid_or_report',
    # Patched out at load.
    r'__fentry__|_mcount|__x86_return_thunk|BUG_func',
    # Reached only by a bug.
    r'__stack_chk_fail|__fortify_panic|__warn_printk|refcount_warn_saturate',
    r'__ubsan_handle_\w+',
))


@dataclass(frozen=True)
class Machine:
    """Patterns match the start of an instruction, as objdump prints it."""
    name: str
    tool_prefix: str
    costs: tuple[tuple[str, str], ...]
    call: str
    jump: str
    branch: str
    stop: str
    # A relocated branch lands this far beyond its symbol and addend.
    branch_bias: int
    # The size of a struct alt_instr, which ends with its two lengths.
    alternative_size: int

    def cost(self, text: str) -> str | None:
        return next((cost for pattern, cost in self.costs
                     if re.match(pattern, text)), None)


X86_PREFIXES = '((cs|ds|bnd|notrack|repz) )*'

X86_64 = Machine(
    name='x86-64',
    tool_prefix='',
    costs=(
        (r'lock addl \$0x0,(-0x4|0x0)?\(%rsp\)|mfence|cpuid|serialize', FENCE),
        # An exchange with memory is locked, with no prefix to say so.
        (r'(\w+ )*lock\b|xchg\w? .*[(:]', ATOMIC),
        ('lfence', READ_BARRIER),
        ('sfence', WRITE_BARRIER),
    ),
    call=X86_PREFIXES + r'callq? ',
    jump=X86_PREFIXES + r'jmpq? ',
    branch=X86_PREFIXES + r'(j[a-z]+|loop[a-z]*) ',
    stop=X86_PREFIXES + r'ret|int3',
    branch_bias=4,
    alternative_size=14,
)

ARM64 = Machine(
    name='arm64',
    tool_prefix='aarch64-linux-gnu-',
    costs=(
        (r'd[ms]b \w*ld$', READ_BARRIER),
        (r'd[ms]b \w*st$', WRITE_BARRIER),
        (r'd[ms]b', FENCE),
        (r'(cas|swp|stl?x[rp]|(ld|st)(add|clr|eor|set|[su]max|[su]min))',
         ATOMIC),
        (r'lda(p|pu)?r', ACQUIRE),
        (r'stlu?r', RELEASE),
    ),
    call=r'bl(r\w*)? ',
    jump=r'b(r|ra[ab]z?)? ',
    branch=r'(b\.\w+|[ct]bn?z) ',
    stop=r'ret',
    branch_bias=0,
    alternative_size=12,
)

MACHINES = {machine.name: machine for machine in (X86_64, ARM64)}
