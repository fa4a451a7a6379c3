"""Makes the plain loop meet the same random events as a fast kernel."""

YES, NO = 0.0, 1 - 1e-12  # draws with which something happens, or does not


def split_mix(counter):
    z = counter * 0x9E3779B97F4A7C15 % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def as_draws(events, players, parameters):
    """The numbers that the plain loop would have to draw, in its order, to meet these events."""
    meetings, words = events.meetings, -(-players // 64)

    def happens(bits, place):
        return bool(int(bits[place // 64]) >> place % 64 & 1)

    for now, pair in enumerate(meetings.pairs.tolist()):
        donor, recipient = divmod(pair, 4096)
        yield from ((donor + 0.5) / players, (recipient - (recipient > donor) + 0.5) / (players - 1))
        if parameters.mu_e:
            yield YES if happens(events.failed, now) else NO
        for observer in range(1 if parameters.is_public else players):
            place = 64 * now * words + observer
            if parameters.observation < 1 and observer not in (donor, recipient):
                yield NO if happens(meetings.missed, place) else YES
                if happens(meetings.missed, place):
                    continue
            if parameters.mu_p:
                yield YES if happens(meetings.misperceived, place) else NO
            if parameters.mu_a:
                is_wrong = happens(events.misassigned, place)
                yield from (YES, split_mix(meetings.key + place) % 2**52 / 2**52) if is_wrong else (NO,)
