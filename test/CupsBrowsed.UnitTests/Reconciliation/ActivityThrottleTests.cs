using CupsBrowsed.Daemon.Cups;
using Microsoft.Extensions.Time.Testing;

namespace CupsBrowsed.UnitTests.Reconciliation;

public class ActivityThrottleTests
{
    private static readonly CupsdEvent Printing = new(CupsdEventKind.Activity, "laser");

    [Test]
    public void Of_equal_signals_the_first_passes_at_once_and_the_last_a_moment_later()
    {
        var (passed, time) = (new List<CupsdEvent>(), new FakeTimeProvider());
        using var throttle = new ActivityThrottle(passed.Add, time);

        throttle.Add(Printing);
        throttle.Add(Printing);
        throttle.Add(Printing);
        Assert.That(passed, Is.EqualTo([Printing]));

        time.Advance(ActivityThrottle.Delay);
        Assert.That(passed, Is.EqualTo([Printing, Printing]));
    }

    [Test]
    public void News_never_waits_and_keeps_its_order()
    {
        var (passed, time) = (new List<CupsdEvent>(), new FakeTimeProvider());
        using var throttle = new ActivityThrottle(passed.Add, time);
        var changed = Printing with { Kind = CupsdEventKind.Changed };
        List<CupsdEvent> signals = [Printing, Printing, Printing with { Stopped = true }, changed, changed, Printing];

        signals.ForEach(signal => throttle.Add(signal));
        Assert.That(passed, Is.EqualTo(signals));

        time.Advance(ActivityThrottle.Delay);
        Assert.That(passed, Is.EqualTo(signals));
    }
}
