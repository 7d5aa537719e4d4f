using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Daemon.Timing;
using Polly;
using Polly.Retry;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Services;

/// <summary>
/// Stands between a listener and its source, and also asks the system's resolver for hosts outside the browsed domain:
/// a print server may announce its name in ordinary DNS, and a local service <c>localhost</c>.
/// </summary>
internal sealed class UnicastHosts(IRecordListener listener, ResolveHost resolve, EventLoop loop, TimeProvider time)
    : IRecordListener,
        IRecordSource,
        IDisposable
{
    public const int MaxHosts = 256;

    private static readonly TimeSpan Lifetime = TimeSpan.FromMinutes(15);

    private readonly Dictionary<Question, CancellationTokenSource> lookups = [];
    private IRecordSource? multicast;

    public DnsName Domain => multicast!.Domain;

    public void Apply(RecordChange change) => listener.Apply(change);

    public TimeSpan? Settle(IRecordSource source, TimeSpan now)
    {
        multicast = source;
        return listener.Settle(this, now);
    }

    public void Watch(Question question)
    {
        multicast!.Watch(question);
        if (question.Type == DnsType.A && !question.Name.IsBelow(Domain) && lookups.Count < MaxHosts)
        {
            var unwatched = lookups[question] = new CancellationTokenSource();
            loop.After(FollowAsync(question, unwatched.Token), () => { });
        }
    }

    public void Unwatch(Question question)
    {
        multicast!.Unwatch(question);
        if (lookups.Remove(question, out var unwatched))
        {
            unwatched.Cancel();
        }
    }

    public void Dispose()
    {
        foreach (var unwatched in lookups.Values)
        {
            unwatched.Cancel();
        }
    }

    private async Task FollowAsync(Question question, CancellationToken unwatched)
    {
        var untilKnown = new ResiliencePipelineBuilder { TimeProvider = time }
            .AddRetry(
                new RetryStrategyOptions
                {
                    ShouldHandle = attempt => ValueTask.FromResult(attempt.Outcome.Result is IPAddress[] { Length: 0 }),
                    MaxRetryAttempts = int.MaxValue,
                    BackoffType = DelayBackoffType.Exponential,
                    Delay = TimeSpan.FromSeconds(1),
                    MaxDelay = Lifetime,
                }
            )
            .Build();
        IPAddress[] known = [];
        try
        {
            while (true)
            {
                var latest = await untilKnown.ExecuteAsync(
                    async cancel => (await resolve(question.Name.ToString(), cancel)).ToArray(),
                    unwatched
                );
                var changes = known
                    .Except(latest)
                    .Select(address => Change(address, false))
                    .Concat(latest.Select(address => Change(address, true)))
                    .ToList();
                loop.Post(() => changes.ForEach(unwatched.IsCancellationRequested ? _ => { } : listener.Apply));
                known = latest;
                await Task.Delay(Lifetime, time, unwatched);
            }
        }
        catch (OperationCanceledException) when (unwatched.IsCancellationRequested) { }

        RecordChange Change(IPAddress address, bool isPresent) =>
            new(
                question,
                AddressFamily.Unspecified,
                new RecordData(address.GetAddressBytes(), DnsName.Root),
                isPresent
            );
    }
}
