using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Reconciliation.Records;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Updating;

/// <summary>
/// Brings our record of a queue up to date with cupsd, saving whatever the user changed. It runs before every write and
/// removal.
/// </summary>
internal sealed class QueueReader(
    ICupsQueues cups,
    QueueRecords records,
    SavedSettings saved,
    RoutePublisher routes,
    HeldWrites files,
    TimeProvider time,
    ILogger log
)
{
    /// <summary>Where the original left its routing answer, which cupsd would add to every job.</summary>
    private const string OriginalsHandshake = "cups-browsed-dest-printer-default";

    public async Task<QueueRecord> ReadAsync(LocalQueue actual, Settings settings, CancellationToken cancel)
    {
        var record = records.Find(actual.Name);
        if (record is { Released: true })
        {
            return record;
        }

        var ppd = await cups.ReadPpdAsync(actual.Name, cancel);
        var (ppdName, ppdDefaults) = InstalledPpd.Read(ppd);
        var now = actual.Options.SetItems(ppdDefaults);
        if (record is null && WasReleased(actual, ppd))
        {
            var image = new QueueImage(actual.DeviceUri, ppdName, "?", now, QueueAttributes.None);
            return records.Save(new QueueRecord(actual.Name, image) { Released = true });
        }

        if (record is null)
        {
            return Adopt(
                actual,
                new QueueImage(
                    actual.DeviceUri,
                    ppdName,
                    ppdName.Length == 0 ? "" : "?",
                    now,
                    QueueAttributes.None.Add(OriginalsHandshake, "?")
                ),
                settings
            );
        }

        if (ppdName != record.Known.PpdName && ppdName != record.Intended?.PpdName)
        {
            log.LogInformation(
                "Queue {Queue} was given another PPD and is the user's now; it keeps its route to the printer",
                actual.Name
            );
            return records.Save(record with { Released = true, Intended = null });
        }

        var before = saved.Load(actual.Name, record, settings);
        var left = record.Known with { Options = Baseline(record, actual) };
        var changes = before.Capture(left, record.Intended, record.Generated, now);
        if (changes != before)
        {
            saved.Save(actual.Name, changes, settings);
            log.LogDebug("Saved the user's changes to queue {Queue}", actual.Name);
        }

        var known = Settle(record) with { DeviceUri = actual.DeviceUri, PpdName = ppdName, Options = now };
        return Store(
            record with
            {
                Known = known,
                Intended = null,
                Changes = changes,
                ConfiguredAt = actual.ConfiguredAt,
            }
        );
    }

    /// <summary>A write that broke off may or may not have happened, so what cannot be read back counts as unknown.</summary>
    private static QueueImage Settle(QueueRecord record) =>
        record.Intended is not { } intended
            ? record.Known
            : record.Known with
            {
                PpdDigest = intended.PpdDigest == record.Known.PpdDigest ? intended.PpdDigest : "?",
                Extras = intended.Extras.HasSameEntries(record.Known.Extras)
                    ? intended.Extras
                    : QueueAttributes.None.SetItems(
                        intended
                            .Extras.Keys.Union(record.Known.Extras.Keys)
                            .Select(name => KeyValuePair.Create(name, "?"))
                    ),
            };

    /// <summary>The settings against which a difference is the user's.</summary>
    private QueueOptions Baseline(QueueRecord record, LocalQueue actual)
    {
        // cupsd saves all but the PPD half a minute late, so after a crash it is back at older settings, and at an older time.
        if (actual.ConfiguredAt < record.ConfiguredAt && record.ConfiguredAt <= time.GetUtcNow())
        {
            return actual.Options.SetItems(record.Known.Options.Where(option => UserChanges.IsPpdOption(option.Key)));
        }

        return (
            !actual.Accepting && actual.StateMessage == LocalQueue.ClosingMessage ? record.Known.Closed() : record.Known
        ).Options;
    }

    /// <summary>For a queue whose record is lost: it has our route, but neither our mark nor our PPD.</summary>
    private bool WasReleased(LocalQueue actual, string? ppd) =>
        !actual.Marked
        && ppd is not null
        && !InstalledPpd.IsGenerated(ppd)
        && routes.ReadIfPossible(actual.Name) is not null;

    private QueueRecord Store(QueueRecord record)
    {
        try
        {
            return records.Save(record);
        }
        catch (IOException) when (files.IsHolding)
        {
            // The queue is on its way out, and its record with it.
            return record;
        }
    }

    private QueueRecord Adopt(LocalQueue actual, QueueImage image, Settings settings)
    {
        var found = saved
            .Load(actual.Name, null, settings, cupsdKnows: true)
            .Options.SetItems(OriginalFiles.WithoutLeftovers(actual.Name, image.Options));

        // A queue that is not shared stays so, whatever new queues get.
        var changes = new UserChanges(
            actual.IsRemote || image.Options.ContainsKey(QueueAttributes.Shared)
                ? found
                : found.SetItem(QueueAttributes.Shared, ""),
            Unsorted: true
        );
        saved.Save(actual.Name, changes, settings);
        var record = Store(new QueueRecord(actual.Name, image) { Changes = changes });
        log.LogInformation("Adopted queue {Queue}", actual.Name);
        return record;
    }
}
