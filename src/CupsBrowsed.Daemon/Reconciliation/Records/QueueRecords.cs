using System.Collections.Concurrent;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Records;

/// <summary>The records of our queues, in memory and on disk.</summary>
internal sealed class QueueRecords(IStateFiles files, ILogger log)
{
    private const int Version = 1;

    private readonly StoredDocuments<StoredQueue> documents = new(
        files,
        "queues",
        QueueFilesJson.Default.StoredQueue,
        Version,
        log
    );
    private readonly ConcurrentDictionary<string, QueueRecord> records = new(StringComparer.OrdinalIgnoreCase);

    public IEnumerable<QueueRecord> All => records.Select(record => record.Value);

    public QueueRecord? Find(string queue) => records.GetValueOrDefault(queue);

    /// <param name="share">Gives equal capabilities one instance.</param>
    /// <param name="pins">Completes the members.</param>
    public void Load(Func<PrinterCapabilities, PrinterCapabilities> share, PinStore? pins = null)
    {
        foreach (var stored in documents.LoadReadable())
        {
            records[stored.Queue] = new QueueRecord(stored.Queue, stored.Known)
            {
                Intended = stored.Intended,
                Generated = stored.Generated,
                Changes = stored.Changes,
                Released = stored.Released,
                ConfiguredAt = DateTimeOffset.FromUnixTimeSeconds(stored.ConfiguredAt),
                Members =
                [
                    .. stored
                        .Members.Where(member => member?.Sightings.IsDefaultOrEmpty == false)
                        .Select(member => member.ToProfile(share))
                        .Select(member => member with { Pin = pins?.Load(member) }),
                ],
                Devices = [.. (stored.Devices ?? []).Where(device => device is not null)],
            };
        }
    }

    /// <summary>Only a release must survive a power cut: without its record, any other queue is simply adopted again.</summary>
    public QueueRecord Save(QueueRecord record)
    {
        if (Find(record.Name) is { } stored && stored.IsSameAs(record))
        {
            return stored;
        }

        return Write(record);
    }

    /// <summary>Writes a record's file again. One that is damaged is set aside first.</summary>
    public void Restore(QueueRecord record)
    {
        documents.LoadIfReadable(record.Name);
        Write(record);
    }

    private QueueRecord Write(QueueRecord record)
    {
        var members = record.Members.Select(StoredPrinter.From).ToImmutableArray();
        var configuredAt = (uint)Math.Clamp(record.ConfiguredAt.ToUnixTimeSeconds(), 0, uint.MaxValue);
        documents.Save(
            record.Name,
            new StoredQueue(
                Version,
                record.Name,
                record.Known,
                record.Generated,
                record.Changes,
                record.Released,
                configuredAt,
                members,
                record.Intended,
                record.Devices.IsEmpty ? null : record.Devices
            ),
            record.Released
        );
        return records[record.Name] = record;
    }

    public void Delete(string queue)
    {
        documents.Delete(queue);
        records.TryRemove(queue, out _);
    }
}
