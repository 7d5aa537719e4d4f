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
    private const string Copy = "printers-copy";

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
            if ((documents.LoadIfReadable(Document) ?? documents.Load(Copy)) is { } stored)
            {
                current = From(stored);
                Changed?.Invoke(current);
                Repair();
            }
        }
        catch (IOException error)
        {
            log.LogWarning("Cannot read which printers are hidden or renamed: {Cause}", error.Message);
        }
    }

    /// <summary>Somebody else changed that file in the state folder, or, for null, any.</summary>
    public void NoticeFile(StateFile? file)
    {
        // Memory is also empty when the files could not be read, and must not then replace them.
        if (file is null or { Folder: Folder } && current != UserChoices.None)
        {
            Repair();
        }
    }

    /// <exception cref="IOException">It cannot be stored, and nothing has changed.</exception>
    public void Update(Func<UserChoices, UserChoices> change)
    {
        lock (gate)
        {
            var next = change(current);
            if (IsCurrent(next))
            {
                return;
            }

            if (next.Hidden.Length + next.Renamed.Length > MaxChoices)
            {
                throw new IOException($"{MaxChoices} printers are hidden or renamed, which is the limit");
            }

            Save(Document, next);
            current = next;
            Changed?.Invoke(next);
            Repair();
        }
    }

    private static UserChoices From(StoredChoices stored) =>
        new([.. stored.Hidden.OfType<UserChoice>()], [.. stored.Renamed.OfType<UserChoice>()]);

    private bool IsCurrent(UserChoices choices) =>
        choices.Hidden.SequenceEqual(current.Hidden) && choices.Renamed.SequenceEqual(current.Renamed);

    private void Save(string name, UserChoices choices) =>
        documents.Save(name, new StoredChoices(Version, choices.Hidden, choices.Renamed), durable: true);

    /// <summary>Nothing else tells what is hidden, so the file has a copy, and both are kept as memory has it.</summary>
    private void Repair()
    {
        lock (gate)
        {
            try
            {
                foreach (var name in (string[])[Document, Copy])
                {
                    var stored = documents.LoadIfReadable(name);
                    if (!IsCurrent(stored is null ? UserChoices.None : From(stored)))
                    {
                        Save(name, current);
                    }
                }
            }
            catch (IOException error)
            {
                log.LogWarning("Cannot store which printers are hidden or renamed: {Cause}", error.Message);
            }
        }
    }
}

internal sealed record StoredChoices(
    int Version,
    ImmutableArray<UserChoice> Hidden,
    ImmutableArray<UserChoice> Renamed
);
