using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Reconciliation.Records;
using CupsBrowsed.Ipp;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Updating;

/// <summary>
/// CUPS cannot rename a queue, so desktops copy it and delete the old one. This takes such a copy for our queue under
/// the name that the user wants.
/// </summary>
internal sealed class QueueRenames(
    ICupsQueues cups,
    QueueRecords records,
    ChoiceStore choices,
    SavedSettings saved,
    RoutePublisher routes,
    ILogger log
)
{
    /// <summary>Whether it prints through another of our queues' routes. Some tools copy the ownership mark as well.</summary>
    public bool IsCopy(LocalQueue queue) =>
        queue.RouteName is { } route && records.Find(queue.Name) is null && records.Find(route) is not null;

    /// <summary>Call it when a queue is gone that we did not remove. Null when the user has left no copy of it.</summary>
    public async Task<QueueOutcome?> FollowAsync(QueueRecord record, Settings settings, CancellationToken cancel)
    {
        var copy = (await cups.ListAsync(cancel)).Find(queue =>
            !queue.Temporary && record.Name.Equals(queue.RouteName, StringComparison.OrdinalIgnoreCase)
        );
        if (copy is null || record.Members.IsEmpty && !choices.Current.Keeps(record.Name))
        {
            return null;
        }

        // A new URI would restart its job, which meanwhile has the old route.
        if (copy.State == IppPrinterState.Processing)
        {
            return new QueueOutcome(QueueCondition.Absent) { Postponed = true };
        }

        var ppd = InstalledPpd.Read(await cups.ReadPpdAsync(copy.Name, cancel));
        var hasUsersPpd = record.Released || ppd.Name != record.Known.PpdName;
        choices.Update(known => known with { Renamed = Rename(known, record, copy.Name, settings) });
        if (routes.Read(record.Name) is { } route)
        {
            routes.Publish(route with { Queue = copy.Name });
        }

        var write = new QueueWrite { DeviceUri = LocalQueue.DeviceUriFor(copy.Name), Mark = !hasUsersPpd };
        await cups.WriteAsync(copy.Name, write, cancel);
        if (hasUsersPpd)
        {
            records.Save(record with { Name = copy.Name, Released = true, Intended = null });
        }

        // The copy has the settings now. Desktops close the old queue first, which must not pass to its name's next bearer.
        saved.Save(record.Name, UserChanges.None, settings);
        routes.Withdraw(record.Name);
        records.Delete(record.Name);
        log.LogInformation("Queue {Queue} was renamed to {Name}", record.Name, copy.Name);
        return new QueueOutcome(QueueCondition.Absent) { Wrote = true };
    }

    /// <summary>A queue that was given another URI takes its name with it.</summary>
    public void NoteForeign(LocalQueue queue)
    {
        if (queue.RouteName is null && choices.Current.Renamed.Any(choice => choice.IsFor(queue.Name)))
        {
            choices.Update(known =>
                known with
                {
                    Renamed = known.Renamed.RemoveAll(choice => choice.IsFor(queue.Name)),
                }
            );
        }
    }

    private static ImmutableArray<UserChoice> Rename(
        UserChoices known,
        QueueRecord record,
        string name,
        Settings settings
    )
    {
        var others = known.Renamed.RemoveAll(choice => choice.IsFor(record.Name) || choice.IsFor(name));
        var cluster = known.ClusterBehind(record.Name);
        if (settings.Clusters.Any(line => line.Name.Equals(cluster, StringComparison.OrdinalIgnoreCase)))
        {
            return cluster.Equals(name, StringComparison.OrdinalIgnoreCase)
                ? others
                : others.Add(new UserChoice(name, cluster));
        }

        return record.Members.IsEmpty
            ? others.AddRange(
                known.Renamed.Where(choice => choice.IsFor(record.Name)).Select(choice => choice with { Queue = name })
            )
            : others.AddRange(record.Members.Select(member => UserChoice.For(name, member)));
    }
}
