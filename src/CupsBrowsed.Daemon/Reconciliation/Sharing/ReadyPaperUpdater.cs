using System.Text;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Reconciliation.Records;
using CupsBrowsed.Daemon.Timing;
using CupsBrowsed.Ipp;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Sharing;

/// <summary>
/// While cupsd announces a cluster of ours, keeps its <c>ReadyPaperSizes</c> at the paper that is loaded. It does so as
/// cupsctl would, which restarts cupsd, and therefore seldom and never during a job.
/// </summary>
/// <param name="cups">The local cupsd.</param>
/// <param name="records">Our queues.</param>
/// <param name="settings">The configuration.</param>
/// <param name="time">The clock.</param>
/// <param name="log">The log.</param>
internal sealed class ReadyPaperUpdater(
    LocalCups cups,
    QueueRecords records,
    Func<Settings> settings,
    TimeProvider time,
    ILogger log
) : IDisposable
{
    private const string Resource = "/admin/conf/cupsd.conf";
    private const int MaxWritesAnHour = 6;

    /// <summary>A tray that is being refilled is not worth a restart.</summary>
    private const int LooksBeforeWithdrawing = 3;

    /// <summary>Members come in bursts. And cupsd keeps what it made of a PPD in the very second of the change.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(2);

    private readonly Wakeup wakeup = new(time);
    private readonly List<long> writes = [];
    private volatile bool mustLook;
    private int looksWithSurplus;
    private bool hasRepeated;
    private string? complaint;

    /// <summary>A queue or a printer may have changed.</summary>
    public void NoteChange() => wakeup.Signal();

    /// <summary>For when cupsd has started, perhaps with another configuration.</summary>
    public void LookAgain()
    {
        mustLook = true;
        wakeup.Signal();
    }

    public async Task RunAsync(CancellationToken stop)
    {
        var (looked, lookedAt) = ("", 0L);
        while (true)
        {
            var untilLook = settings().BrowseInterval - time.GetElapsedTime(lookedAt);
            await wakeup.WaitAsync(looked.Length == 0 ? null : untilLook, stop);
            await Task.Delay(Settling, time, stop);
            var clusters = DescribeSharedClusters();
            var isDue = mustLook || clusters != looked || time.GetElapsedTime(lookedAt) >= settings().BrowseInterval;
            (looked, mustLook) = (clusters, false);
            if (isDue && clusters.Length > 0)
            {
                lookedAt = time.GetTimestamp();
                await UpdateAsync(stop);
            }
        }
    }

    public void Dispose() => wakeup.Dispose();

    /// <summary>A text that changes with those clusters and their members. Empty when there is nothing to keep.</summary>
    private string DescribeSharedClusters()
    {
        var now = settings();
        var members =
            from record in records.All
            where now.OfferLoadedMedia && record.Known.Options.GetValueOrDefault(QueueAttributes.Shared) == "true"
            where
                record.Members.Length > 1
                || now.Clusters.Any(line => line.Name.Equals(record.Name, StringComparison.OrdinalIgnoreCase))
            from member in record.Members
            select $"{record.Name} {member.Id} {member.Announced}";
        return string.Join('\n', members.Order(StringComparer.Ordinal));
    }

    private async Task UpdateAsync(CancellationToken stop)
    {
        try
        {
            var media = await SharedMedia.ReadAsync(cups, stop);
            looksWithSurplus = media.Surplus.IsEmpty ? 0 : looksWithSurplus + 1;
            if (!media.HasCluster || (media.Missing.IsEmpty && media.Surplus.IsEmpty) || !MayWrite())
            {
                return;
            }

            if (await IsPrintingAsync(stop))
            {
                await WaitUntilIdleAsync(stop);
                LookAgain();
                return;
            }

            await WriteAsync(media, stop);
        }
        catch (IppException error) when (error.Failure == IppFailure.Unauthorized)
        {
            Complain(
                "cupsd does not let the daemon change cupsd.conf; to allow it, "
                    + "add \"OfferLoadedMedia Yes\" to cups-browsed.conf and reload the service"
            );
        }
        catch (IppException error) when (error.Failure is IppFailure.Forbidden or IppFailure.Http)
        {
            Complain($"cupsd does not let the daemon change cupsd.conf ({error.Message})");
        }
        catch (IppException error)
        {
            log.LogDebug("Cannot check the paper that phones are offered: {Cause}", error.Message);
        }
    }

    private async Task WriteAsync(SharedMedia media, CancellationToken stop)
    {
        // Latin-1 keeps every byte as it is.
        var before = Encoding.Latin1.GetString((await cups.ReadFileAsync(Resource, stop)).Span);
        if (before.Length == 0 || ReadyPaperLine.IsTheAdministrators(before))
        {
            return;
        }

        var after = ReadyPaperLine.Put(before, media.Needed);
        var canWait =
            media.Missing.IsEmpty && ReadyPaperLine.IsPresent(before) && looksWithSurplus < LooksBeforeWithdrawing;
        if (canWait || (after == before && hasRepeated))
        {
            return;
        }

        // The same text once more makes cupsd read a PPD again that it had cached.
        hasRepeated = after == before;
        writes.Add(time.GetTimestamp());
        try
        {
            await cups.WriteFileAsync(Resource, Encoding.Latin1.GetBytes(after), stop);
        }
        catch (IppException error) when (error.Failure is IppFailure.Unauthorized or IppFailure.Forbidden)
        {
            // It restarted nothing, so it does not count.
            writes.RemoveAt(writes.Count - 1);
            throw;
        }

        log.LogInformation(
            "Set ReadyPaperSizes in cupsd.conf, so that phones are offered {Sizes}",
            string.Join(", ", media.Needed)
        );
    }

    /// <summary>A printer must not be able to restart cupsd at will.</summary>
    private bool MayWrite()
    {
        writes.RemoveAll(write => time.GetElapsedTime(write) >= TimeSpan.FromHours(1));
        if (writes.Count >= MaxWritesAnHour)
        {
            Complain($"it has changed {MaxWritesAnHour} times within an hour, which is the limit");
        }

        return writes.Count < MaxWritesAnHour;
    }

    private async Task<bool> IsPrintingAsync(CancellationToken stop) =>
        (await cups.SendAsync(StatesRequest(), stop))
            .GroupsOf(IppGroupTag.Printer)
            .Any(queue => queue.GetInteger("printer-state") == (int)IppPrinterState.Processing);

    private async Task WaitUntilIdleAsync(CancellationToken stop)
    {
        do
        {
            await Task.Delay(Settling * 2, time, stop);
        } while (await IsPrintingAsync(stop));
    }

    private static IppMessage StatesRequest() =>
        IppMessage.Request(
            IppOperation.CupsGetPrinters,
            null,
            IppAttribute.Keyword("requested-attributes", "printer-state")
        );

    private void Complain(string cause)
    {
        if (cause != complaint)
        {
            complaint = cause;
            log.LogWarning("Phones are not offered the paper that is loaded now: {Cause}", cause);
        }
    }
}
