using System.Net;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Discovery.DnsSd.Services;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Discovery.DnsSd;

/// <summary>Asks once, on every interface, for the addresses of a <c>.local</c> name.</summary>
internal sealed class HostLookup(DnsName host, Action done) : IRecordListener
{
    /// <summary>Long enough for three queries.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(3.5);

    /// <summary>After the first address, for those of the other family and on other interfaces.</summary>
    public static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(50);

    private readonly Answers answers = new();
    private TimeSpan? deadline;

    public ImmutableArray<IPAddress> Addresses => answers.ToAddresses();

    public void Apply(RecordChange change)
    {
        // Nobody on a real link may point us at this machine's private services.
        if (
            change.Data.ToAddress(change.Question.Interface) is { } address
            && (change.Question.Interface == Question.Loopback || !IPAddress.IsLoopback(address))
        )
        {
            answers.Apply(change);
        }
    }

    public TimeSpan? Settle(IRecordSource source, TimeSpan now)
    {
        if (deadline is null)
        {
            deadline = now + Patience;
            source.Watch(new Question(Question.Everywhere, host, DnsType.A));
            source.Watch(new Question(Question.Everywhere, host, DnsType.Aaaa));
        }

        deadline = Backoff.Earliest(deadline, answers.All.Count > 0 ? now + Linger : null);
        if (deadline > now)
        {
            return deadline;
        }

        done();
        return null;
    }
}
