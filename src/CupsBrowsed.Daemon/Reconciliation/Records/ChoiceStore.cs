using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Records;

/// <summary>Keeps what the user hid and renamed. It may be used from any thread.</summary>
internal sealed class ChoiceStore(IStateFiles files, ILogger log)
{
    public const int MaxChoices = 5000;

    private const int Version = 1;
    private const string Folder = "choices";
    private const string Document = "printers";

    private readonly StoredDocuments<StoredChoices> documents = new(
        files,
        Folder,
        QueueFilesJson.Default.StoredChoices,
        Version,
        log
    );
    private readonly Lock gate = new();
    private volatile UserChoices current = UserChoices.None;

    public event Action<UserChoices>? Changed;

    public UserChoices Current => current;

    /// <summary>For a dry run, which changes no file and may have no right to read this one.</summary>
    public static UserChoices Peek(IStateFiles files)
    {
        try
        {
            return files.Read(new StateFile(Folder, StateDirectory.FileNameFor(Document))) is { } content
                ? From(StoredFile.Decode(content, QueueFilesJson.Default.StoredChoices, Version))
                : UserChoices.None;
        }
        catch (Exception error) when (error is IOException or InvalidDataException)
        {
            return UserChoices.None;
        }
    }

    public void Load()
    {
        try
        {
            if (documents.Load(Document) is { } stored)
            {
                current = From(stored);
                Changed?.Invoke(current);
            }
        }
        catch (IOException error)
        {
            log.LogWarning("Cannot read which printers are hidden or renamed: {Cause}", error.Message);
        }
    }

    /// <exception cref="IOException">It cannot be stored, and nothing has changed.</exception>
    public void Update(Func<UserChoices, UserChoices> change)
    {
        lock (gate)
        {
            var next = change(current);
            if (next.Hidden.SequenceEqual(current.Hidden) && next.Renamed.SequenceEqual(current.Renamed))
            {
                return;
            }

            if (next.Hidden.Length + next.Renamed.Length > MaxChoices)
            {
                throw new IOException($"{MaxChoices} printers are hidden or renamed, which is the limit");
            }

            documents.Save(Document, new StoredChoices(Version, next.Hidden, next.Renamed), durable: true);
            current = next;
            Changed?.Invoke(next);
        }
    }

    private static UserChoices From(StoredChoices stored) =>
        new([.. stored.Hidden.OfType<UserChoice>()], [.. stored.Renamed.OfType<UserChoice>()]);
}

internal sealed record StoredChoices(
    int Version,
    ImmutableArray<UserChoice> Hidden,
    ImmutableArray<UserChoice> Renamed
);
