using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Platform.Storage;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Records;

/// <summary>cupsd drops a deleted queue from the user's classes. This puts it back when it returns.</summary>
internal sealed class ClassMemberships(ICupsQueues cups, IStateFiles files, ILogger log)
{
    private const int Version = 1;

    private readonly StoredDocuments<StoredClasses> documents = new(
        files,
        "classes",
        QueueFilesJson.Default.StoredClasses,
        Version,
        log
    );

    /// <summary>Call it before the queue is deleted.</summary>
    public async Task SaveAsync(string queue, CancellationToken cancel)
    {
        var classes = await cups.ListClassesAsync(cancel);
        string[] joined =
        [
            .. classes.Where(one => one.Value.Contains(queue, StringComparer.OrdinalIgnoreCase)).Select(one => one.Key),
        ];
        if (joined.Length > 0)
        {
            documents.Save(queue, new StoredClasses(Version, queue, joined), durable: true);
        }
    }

    /// <summary>A class is written whole, so call it for one queue at a time.</summary>
    public async Task RestoreAsync(string queue, CancellationToken cancel)
    {
        if (documents.Load(queue) is not { } stored)
        {
            return;
        }

        var classes = await cups.ListClassesAsync(cancel);
        foreach (var name in stored.Classes.OfType<string>())
        {
            if (
                classes.TryGetValue(name, out var members) && !members.Contains(queue, StringComparer.OrdinalIgnoreCase)
            )
            {
                await cups.SetClassMembersAsync(name, [.. members, queue], cancel);
                log.LogInformation("Queue {Queue} is in the class {Class} again", queue, name);
            }
        }

        documents.Delete(queue);
    }
}

internal sealed record StoredClasses(int Version, string Queue, string[] Classes);
