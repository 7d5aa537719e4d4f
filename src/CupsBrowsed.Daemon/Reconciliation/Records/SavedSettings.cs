using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Platform.Storage;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Records;

/// <summary>
/// The user's changes to each queue, which outlive it. A queue that nobody changed has no file. Each file has a copy,
/// since while the queue is away nothing else says who may print on it.
/// </summary>
internal sealed class SavedSettings(IStateFiles files, OriginalFiles original, ILogger log)
{
    private const int Version = 1;
    private const string Allowed = "requesting-user-name-allowed";

    private static readonly string[] Restrictions = [Allowed, "requesting-user-name-denied", "printer-op-policy"];

    private readonly StoredDocuments<StoredSettings> documents = DocumentsIn("settings", files, log);
    private readonly StoredDocuments<StoredSettings> copies = DocumentsIn("settings-copies", files, log);

    public static List<StoredSettings> LoadAll(IStateFiles files, ILogger log) =>
        DocumentsIn("settings", files, log).LoadAll();

    /// <summary>Also writes a file again that is damaged or missing.</summary>
    /// <param name="queue">Its name.</param>
    /// <param name="record">Its record, which has the changes too.</param>
    /// <param name="settings">The configuration.</param>
    /// <param name="cupsdKnows">Whether the caller will add what the queue in cupsd has.</param>
    public UserChanges Load(string queue, QueueRecord? record, Settings settings, bool cupsdKnows = false)
    {
        if (settings.BrowseOptionsUpdate != BrowseOptionsUpdate.None)
        {
            return record?.Changes ?? UserChanges.None;
        }

        var (stored, isDamaged, fault) = Read(documents, queue);
        var (copy, isCopyDamaged, copyFault) = Read(copies, queue);
        if ((fault ?? copyFault) is { } unreadable && (stored ?? copy ?? record?.Changes) is null)
        {
            throw new IOException(unreadable);
        }

        // Damage can leave a file that still parses, and so can an old backup.
        var witness = record?.Changes ?? copy;
        if (
            stored is not null
            && witness is not null
            && WithRestrictionsOf(witness, stored) is var kept
            && !kept.IsSameAs(stored)
        )
        {
            log.LogWarning(
                "The saved settings of queue {Queue} lacked who may print on it, and are written again",
                queue
            );
            Restore(queue, kept, settings);
            return kept;
        }

        var hadFile = isDamaged || isCopyDamaged || copy is not null;
        var recorded = hadFile || record?.Changes.Options.IsEmpty == false ? record?.Changes : null;
        // Removing the file of a queue that is away is the way to reset it, which must not open it to everybody.
        var copied = isDamaged || cupsdKnows || copy is null ? copy : RestrictionsIn(copy);
        var known = stored ?? recorded ?? copied ?? (hadFile && !cupsdKnows ? ForRootAlone(queue) : null);
        if (known is null)
        {
            return record?.Changes ?? Import(queue, settings);
        }

        if (stored is null || copy?.IsSameAs(known) != true)
        {
            Restore(queue, known, settings);
        }

        return known;
    }

    /// <summary>An empty file stays, since it also says that the original's options are imported already.</summary>
    public void Save(string queue, UserChanges changes, Settings settings)
    {
        if (settings.BrowseOptionsUpdate == BrowseOptionsUpdate.None)
        {
            var stored = new StoredSettings(Version, queue, changes.Options, changes.Unsorted);
            documents.Save(queue, stored, durable: true);
            copies.Save(queue, stored, durable: false);
        }
    }

    /// <summary>A file that may not be read counts as damaged, but is not set aside, since it may be sound.</summary>
    private static (UserChanges? Changes, bool IsDamaged, string? Fault) Read(
        StoredDocuments<StoredSettings> folder,
        string queue
    )
    {
        try
        {
            var stored = folder.Load(queue, out var isDamaged);
            return (stored is null ? null : new UserChanges(stored.Options, stored.Unsorted), isDamaged, null);
        }
        catch (IOException error)
        {
            return (null, true, error.Message);
        }
    }

    private static UserChanges WithRestrictionsOf(UserChanges witness, UserChanges changes) =>
        RestrictionsIn(witness).Options is { IsEmpty: false } restrictions
            ? changes with
            {
                Options = changes.Options.RemoveRange(Restrictions).SetItems(restrictions),
            }
            : changes;

    private static UserChanges RestrictionsIn(UserChanges changes) =>
        new(changes.Options.RemoveRange(changes.Options.Keys.Except(Restrictions)));

    private UserChanges ForRootAlone(string queue)
    {
        log.LogWarning(
            "The saved settings of queue {Queue} are lost, so only root may print on it; to open it, run: {Command}",
            queue,
            $"lpadmin -p {queue} -u allow:all"
        );
        return new UserChanges(QueueAttributes.None.Add(Allowed, "root"));
    }

    private void Restore(string queue, UserChanges changes, Settings settings)
    {
        try
        {
            Save(queue, changes, settings);
        }
        catch (IOException error)
        {
            log.LogDebug(
                "The settings of queue {Queue} are written again at the next look: {Cause}",
                queue,
                error.Message
            );
        }
    }

    private UserChanges Import(string queue, Settings settings)
    {
        if (original.OptionsOf(queue) is not { } imported)
        {
            return UserChanges.None;
        }

        var changes = new UserChanges(imported, Unsorted: true);
        Save(queue, changes, settings);
        log.LogInformation("Imported the original's saved options for queue {Queue}", queue);
        return changes;
    }

    private static StoredDocuments<StoredSettings> DocumentsIn(string folder, IStateFiles files, ILogger log) =>
        new(files, folder, QueueFilesJson.Default.StoredSettings, Version, log);
}

internal sealed record StoredSettings(int Version, string Queue, QueueOptions Options, bool Unsorted = false);
