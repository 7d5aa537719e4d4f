using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.UnitTests.Reconciliation.Simulation;

/// <summary>cupsd's queues in memory. It notes each request that breaks one of the reconciler's promises.</summary>
internal sealed class FakeCupsd(TimeProvider time) : ICupsQueues
{
    public Dictionary<string, FakeQueue> Queues { get; } = new(StringComparer.OrdinalIgnoreCase);

    public IppEndpoint Endpoint { get; } = IppEndpoint.Unix(CupsdAddress.DefaultSocket);

    public List<string> Violations { get; } = [];

    public string? Default { get; set; }

    public bool IsDown { get; set; }

    public bool Denies { get; set; }

    public int Writes { get; private set; }

    /// <summary>Runs before and after each request, and may throw.</summary>
    public Action AtRisk { get; set; } = () => { };

    public Action<CupsdEvent> Notify { get; set; } = _ => { };

    public Task<List<LocalQueue>> ListAsync(CancellationToken cancel) =>
        Read(() => Queues.Values.Select(Describe).ToList());

    public Task<LocalQueue?> InspectAsync(string queue, CancellationToken cancel) =>
        Read(() => Queues.TryGetValue(queue, out var found) ? Describe(found) : null);

    public Task<string?> ReadPpdAsync(string queue, CancellationToken cancel) =>
        Read(() => Queues.GetValueOrDefault(queue)?.Ppd);

    public Task<string?> ReadDefaultAsync(CancellationToken cancel) => Read(() => Default);

    public Task WriteAsync(string queue, QueueWrite write, CancellationToken cancel) =>
        Change(() =>
        {
            var isNew = !Queues.TryGetValue(queue, out var target);
            target ??= Queues[queue] = new FakeQueue(queue);
            Demand(
                !target.IsUsers || (write is { Mark: false, RestartsJob: false, Options.Count: 0 }),
                $"the user's queue {queue} was changed"
            );
            Demand(!(target.Printing && write.RestartsJob), $"the running job of {queue} was restarted");
            Demand(!isNew || write.DeviceUri is not null, $"{queue} was made without a URI");
            target.DeviceUri = write.DeviceUri ?? target.DeviceUri;
            target.Ppd = write.RemovePpd ? null : write.Ppd ?? target.Ppd;
            target.Marked = write.Mark ?? target.Marked;
            target.StateMessage = write.Notice ?? target.StateMessage;
            Demand(
                !(target.IsRemote && write.Options.ContainsKey(QueueAttributes.Shared)),
                $"{queue} is remote, and was shared"
            );
            target.IsRemote |= target.Ppd?.Contains("*APRemoteQueueID", StringComparison.Ordinal) == true;
            target.ConfiguredAt = time.GetUtcNow();
            foreach (var (name, value) in write.Options.Where(option => QueueAttributes.IsKnown(option.Key)))
            {
                target.Options = value is null ? target.Options.Remove(name) : target.Options.SetItem(name, value);
            }

            Notify(new CupsdEvent(isNew ? CupsdEventKind.Added : CupsdEventKind.Changed, queue));
        });

    public Task CloseAsync(LocalQueue queue, CancellationToken cancel) =>
        Change(() =>
        {
            Demand(!Queues[queue.Name].IsUsers, $"the user's queue {queue.Name} was closed");
            Queues[queue.Name].Options = Queues[queue.Name].Options.SetItem(QueueAttributes.Accepting, "false");
            Queues[queue.Name].StateMessage = queue.StateMessage;
        });

    public Task DeleteAsync(string queue, CancellationToken cancel) =>
        Change(() =>
        {
            Demand(!Queues[queue].IsUsers, $"the user's queue {queue} was removed");
            Demand(Queues[queue].Jobs == 0, $"{queue} was removed with its jobs");
            Remove(queue);
        });

    public Task<List<(int Job, string Key)>> ListKeyHoldsAsync(string queue, CancellationToken cancel) =>
        Read(() => new List<(int, string)>());

    public Task ReleaseKeyHoldAsync(string queue, int job, CancellationToken cancel) =>
        Change(() => Demand(false, $"job {job} is not held"));

    public Task<List<int>> ListParkedJobsAsync(string queue, CancellationToken cancel) => Read(() => new List<int>());

    public Task ReleaseParkedJobAsync(string queue, int job, CancellationToken cancel) =>
        Change(() => Demand(false, $"job {job} is not parked"));

    public Task SetDefaultAsync(string queue, CancellationToken cancel) => Change(() => MakeDefault(queue));

    public void MakeDefault(string queue)
    {
        if (Queues.ContainsKey(queue))
        {
            Default = queue;
            Notify(new CupsdEvent(CupsdEventKind.MadeDefault, queue));
        }
    }

    public void Remove(string queue)
    {
        Queues.Remove(queue);
        Default = Default == queue ? null : Default;
        Notify(new CupsdEvent(CupsdEventKind.Changed, queue));
    }

    private LocalQueue Describe(FakeQueue queue) =>
        new()
        {
            Name = queue.Name,
            DeviceUri = queue.DeviceUri,
            Marked = queue.Marked,
            IsRemote = queue.IsRemote,
            IsDefault = Default == queue.Name,
            State =
                queue.Paused ? IppPrinterState.Stopped
                : queue.Printing ? IppPrinterState.Processing
                : IppPrinterState.Idle,
            StateMessage = queue.StateMessage,
            Accepting = queue.Accepting,
            Jobs = queue.Jobs,
            ConfiguredAt = queue.ConfiguredAt,
            Options = queue.Options,
        };

    public Task<Dictionary<string, string[]>> ListClassesAsync(CancellationToken cancel) =>
        Read(() => new Dictionary<string, string[]>());

    public Task SetClassMembersAsync(string name, string[] members, CancellationToken cancel) =>
        Change(() => Demand(false, $"{name} is no class"));

    private void Demand(bool promise, string otherwise)
    {
        if (!promise)
        {
            Violations.Add(otherwise);
        }
    }

    private Task<T> Read<T>(Func<T> read)
    {
        AtRisk();
        return IsDown ? throw new IppException(IppFailure.Unreachable, "down") : Task.FromResult(read());
    }

    private async Task Change(Action change)
    {
        await Read(() => Denies ? throw new IppException(IppFailure.Forbidden, "denied") : true);
        Writes++;
        change();
        AtRisk();
    }
}

internal sealed class FakeQueue(string name)
{
    public string Name => name;

    public string DeviceUri { get; set; } = "";

    public string? Ppd { get; set; }

    public bool Marked { get; set; }

    /// <summary>As in cupsd, no later PPD takes it back.</summary>
    public bool IsRemote { get; set; }

    public string StateMessage { get; set; } = "";

    /// <summary>The user made it, or overwrote it.</summary>
    public bool IsUsers { get; set; }

    public int Jobs { get; set; }

    public bool Printing { get; set; }

    public DateTimeOffset ConfiguredAt { get; set; }

    public ImmutableSortedDictionary<string, string> Options { get; set; } = QueueAttributes.None;

    public bool Accepting => !Options.ContainsKey(QueueAttributes.Accepting);

    public bool Paused => Options.ContainsKey(QueueAttributes.State);
}
