using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Health;

/// <summary>
/// Keeps the health of one member up to date without ever blocking its caller. A slow printer needs a long probe,
/// but a connection that hangs says nothing of a printer's return, so short probes run beside one that takes long.
/// </summary>
internal sealed class MemberMonitor(Member member, Prober prober, TimeProvider clock) : IDisposable
{
    /// <summary>Good news that is older than this is not acted on.</summary>
    public static readonly TimeSpan Stale = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan Overdue = TimeSpan.FromSeconds(1.5);

    private CancellationTokenSource round = new();
    private Task<(Probe Probe, long Time)>? slow;
    private Task<(Probe Probe, long Time)>? quick;
    private bool tlsOnly;
    private long lastStart;
    private long? lastResult;
    private long otherKeySince;

    public Member Member { get; private set; } = member;

    public Probe Latest { get; private set; } = new(MemberHealth.Unknown);

    public MemberHealth Health => Latest.Health;

    public IdentityCheck Identity => prober.Identity;

    /// <summary>For how long it has shown no key that it may show.</summary>
    public TimeSpan OtherKeyAge => Health.KeyChanged ? clock.GetElapsedTime(otherKeySince) : TimeSpan.Zero;

    public bool IsNewerThan(TimeSpan age) => lastResult is { } time && clock.GetElapsedTime(time) < age;

    /// <summary>The probes under way. <see cref="Poll"/> has news when one of them ends.</summary>
    public IEnumerable<Task> Activity => new[] { slow, quick }.OfType<Task>();

    /// <summary>Follows a change of the route.</summary>
    public void Update(Member next)
    {
        var hasSameKeys =
            next.PinnedKey == Member.PinnedKey && (next.OtherKeys ?? []).SequenceEqual(Member.OtherKeys ?? []);
        var moved =
            !hasSameKeys || next.Identity?.Uuid != Member.Identity?.Uuid || !Ways(next).SequenceEqual(Ways(Member));
        var distrusted = Health.KeyChanged && hasSameKeys;
        Member = next;
        if (moved)
        {
            Latest = new Probe(distrusted ? Health : MemberHealth.Unknown);
            Restart();
        }
    }

    /// <summary>Drops what is known, after something has happened that outdates it.</summary>
    /// <param name="keepLink">False to look for a working endpoint afresh.</param>
    public void Forget(bool keepLink)
    {
        Latest =
            Health.KeyChanged ? Latest
            : keepLink ? Latest with { Health = MemberHealth.Unknown }
            : new Probe(MemberHealth.Unknown);
        Restart();
    }

    public void InsistOnTls()
    {
        if (!tlsOnly)
        {
            tlsOnly = true;
            Forget(keepLink: false);
        }
    }

    /// <summary>Takes in finished probes, and starts one if the health is older than <paramref name="maxAge"/>.</summary>
    public void Poll(TimeSpan maxAge)
    {
        Collect(ref quick);
        Collect(ref slow);
        if (slow is null && (lastResult is not { } result || clock.GetElapsedTime(result) >= maxAge))
        {
            if (lastResult is { } old && clock.GetElapsedTime(old) > Stale && Health.Condition != Condition.Unavailable)
            {
                Latest = Latest with { Health = MemberHealth.Unknown };
            }

            slow = StartAsync(Latest, ProbeTimeouts.Long);
        }
        else if (slow is not null && quick is null && clock.GetElapsedTime(lastStart) >= Overdue)
        {
            Latest = Health.Condition == Condition.Unavailable ? Latest : Latest with { Health = MemberHealth.Unknown };
            quick = StartAsync(new Probe(Health), ProbeTimeouts.Short);
        }
    }

    public void Dispose()
    {
        round.Cancel();
        Latest.Link?.Dispose();
    }

    private static IEnumerable<string> Ways(Member of) =>
        of.Endpoints.Select(way =>
            $"{way.Protocol} {way.Host} {way.Port} {way.Resource} {string.Join(' ', way.Addresses)}"
        );

    private async Task<(Probe Probe, long Time)> StartAsync(Probe previous, ProbeTimeouts timeouts)
    {
        lastStart = clock.GetTimestamp();
        return (await prober.ProbeAsync(Member, previous, tlsOnly, timeouts, round.Token), clock.GetTimestamp());
    }

    private void Collect(ref Task<(Probe Probe, long Time)>? probe)
    {
        if (probe is not { IsCompleted: true })
        {
            return;
        }

        var (result, time) = probe.GetAwaiter().GetResult();
        probe = null;
        otherKeySince = Health.KeyChanged ? otherKeySince : time;

        // A changed key stays the reason until the printer is reached again.
        Latest = Health.KeyChanged && result is { Link: null, Plain: null, Health.KeyChanged: false } ? Latest : result;
        if (result.Link is not null || result.Plain is not null || result.Health.KeyChanged)
        {
            Restart();
        }

        lastResult = time;
    }

    private void Restart()
    {
        round.Cancel();
        round = new CancellationTokenSource();
        slow = quick = null;
        lastResult = null;
    }
}
