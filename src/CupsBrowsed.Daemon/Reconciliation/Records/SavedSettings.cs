using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Platform.Storage;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Records;

/// <summary>The user's changes to each queue, which outlive it. A queue that nobody changed has no file.</summary>
internal sealed class SavedSettings(IStateFiles files, OriginalFiles original, ILogger log)
{
    private const int Version = 1;

    private readonly StoredDocuments<StoredSettings> documents = DocumentsIn(files, log);

    public static List<StoredSettings> LoadAll(IStateFiles files, ILogger log) => DocumentsIn(files, log).LoadAll();

    public UserChanges Load(string queue, QueueRecord? record, Settings settings)
    {
        var usesFiles = settings.BrowseOptionsUpdate == BrowseOptionsUpdate.None;
        if (usesFiles && documents.Load(queue) is { } stored)
        {
            return new UserChanges(stored.Options, stored.Unsorted);
        }

        if (record is not null)
        {
            // While the queue exists its record has the changes too, which covers a damaged file and the modes without files.
            return record.Changes;
        }

        if (!usesFiles || original.OptionsOf(queue) is not { } imported)
        {
            return UserChanges.None;
        }

        var changes = new UserChanges(imported, Unsorted: true);
        Save(queue, changes, settings);
        log.LogInformation("Imported the original's saved options for queue {Queue}", queue);
        return changes;
    }

    /// <summary>An empty file stays, since it also says that the original's options are imported already.</summary>
    public void Save(string queue, UserChanges changes, Settings settings)
    {
        if (settings.BrowseOptionsUpdate == BrowseOptionsUpdate.None)
        {
            documents.Save(queue, new StoredSettings(Version, queue, changes.Options, changes.Unsorted), durable: true);
        }
    }

    private static StoredDocuments<StoredSettings> DocumentsIn(IStateFiles files, ILogger log) =>
        new(files, "settings", QueueFilesJson.Default.StoredSettings, Version, log);
}

internal sealed record StoredSettings(int Version, string Queue, QueueOptions Options, bool Unsorted = false);
