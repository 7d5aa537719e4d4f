using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Sightings;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Records;

/// <summary>The queue in which the user last set up each printer, so that its settings follow it through a rename.</summary>
internal sealed class FormerNames(IStateFiles files, ILogger log)
{
    private const int Version = 1;

    private readonly StoredDocuments<StoredFormerName> documents = new(
        files,
        "printers",
        QueueFilesJson.Default.StoredFormerName,
        Version,
        log
    );

    /// <summary>Null when no queue of another name is known.</summary>
    public string? Of(PlannedQueue queue) =>
        KeyOf(queue) is { } key && documents.Load(key) is { } stored && !IsFor(stored, queue) ? stored.Queue : null;

    public void Note(PlannedQueue queue, UserChanges changes)
    {
        try
        {
            if (!changes.Options.IsEmpty && KeyOf(queue) is { } key && !IsFor(documents.Load(key), queue))
            {
                documents.Save(key, new StoredFormerName(Version, key, queue.Name), durable: false);
            }
        }
        catch (IOException error)
        {
            log.LogDebug("The settings of queue {Queue} would not follow a rename: {Cause}", queue.Name, error.Message);
        }
    }

    private static bool IsFor(StoredFormerName? stored, PlannedQueue queue) =>
        queue.Name.Equals(stored?.Queue, StringComparison.OrdinalIgnoreCase);

    /// <summary>A server's queue keeps its name anyway.</summary>
    private static string? KeyOf(PlannedQueue queue) =>
        queue is { IsNamedCluster: false, Members: [{ Best.IsCupsQueue: false, Identity: { Uuid: { } uuid } device }] }
            ? $"{uuid} {device.Resource}"
            : null;
}

internal sealed record StoredFormerName(int Version, string Printer, string Queue);
