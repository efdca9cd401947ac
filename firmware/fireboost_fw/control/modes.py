"""Every change of mode. A mode's rules are tried in order and the first true one wins."""

SLEEP = "sleep"
FILL = "fill"
RUN = "run"
STANDBY = "standby"
HALTED = "halted"
PROBE = "probe"
BOOST = "boost"
FIRE = "fire"
SELF_TEST = "self_test"
TEST = "test"

IDLE = (SLEEP, HALTED)
TESTING = (SELF_TEST, TEST)
FIGHTING = (PROBE, BOOST, FIRE)  # these only name what the kernel is doing


class Facts:
    """What the rules ask about. The steward brings these up to date every pass."""

    def __init__(self) -> None:
        self.latched = False  # a fire run has begun
        self.stopped = True  # none has, or STOP has ended it
        self.sprinkler_flow = False  # a switch signals, and no test explains it
        self.calm = True  # it is not
        self.probe_due = False
        self.probe_over = True
        self.smoke = False
        self.smoke_over = True
        self.test_asked = False
        self.test_over = True
        self.self_test_due = False
        self.self_test_over = True
        self.pipes_empty = False
        self.pipes_full = True
        self.water_wanted = False
        self.satisfied = False
        self.dry = False
        self.retry_due = False


# Signs of fire come first everywhere, and one rule alone leaves FIRE.
_FIRE_SIGNS = (("latched", FIRE), ("sprinkler_flow", BOOST), ("probe_due", PROBE))
_TESTS = (("test_asked", TEST), ("self_test_due", SELF_TEST))
_PUMPING = (("dry", HALTED), ("satisfied", SLEEP))

RULES = {
    SLEEP: _FIRE_SIGNS + _TESTS + (("pipes_empty", FILL), ("water_wanted", RUN)),
    FILL: _FIRE_SIGNS + _TESTS + (("pipes_full", RUN),),
    RUN: _FIRE_SIGNS + _TESTS + _PUMPING + (("smoke", STANDBY),),
    STANDBY: _FIRE_SIGNS + _PUMPING + (("smoke_over", RUN),),
    HALTED: _FIRE_SIGNS + _TESTS + (("retry_due", FILL),),
    PROBE: (("latched", FIRE), ("sprinkler_flow", BOOST), ("probe_over", RUN)),
    BOOST: (("latched", FIRE), ("calm", PROBE)),
    FIRE: (("stopped", RUN),),
    SELF_TEST: _FIRE_SIGNS + (("self_test_over", RUN),),
    TEST: _FIRE_SIGNS + (("test_over", RUN),),
}


def next_mode(mode: str, facts: Facts) -> str:
    for fact, target in RULES[mode]:
        if getattr(facts, fact):
            return target
    return mode
