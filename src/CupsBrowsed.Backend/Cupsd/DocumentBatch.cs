using System.Text.Json;
using System.Text.Json.Serialization;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>
/// Collects the documents of a job, for each of which cupsd starts the backend anew, so that the last run prints them
/// all. Before that run cupsd takes any exit status for an abort, and a cancel would block its queue for good.
/// </summary>
internal sealed class DocumentBatch
{
    private const int Version = 1;
    private const int MaxNoteBytes = 2 * CupsOptions.MaxLength;

    private readonly Invocation job;
    private readonly string stem;
    private readonly int first;

    /// <param name="job">This run's document.</param>
    /// <param name="count">The job's number of documents.</param>
    /// <param name="startId">Tells this start of the job from others.</param>
    /// <param name="first">The documents that an earlier release has dealt with in this start.</param>
    public DocumentBatch(Invocation job, int count, string startId, int first)
    {
        var queue = $"implicitclass-{StateDirectory.FileNameFor(job.Queue)}+";
        (this.job, this.first, Count) = (job, first, count);
        stem = Path.Combine(job.TemporaryDirectory, $"{queue}{job.JobId}-{startId}+");

        // A queue runs one job at a time, so any other batch was broken off.
        var leftovers = Directory.GetFiles(job.TemporaryDirectory, $"{queue}*");
        Array.ForEach(Array.FindAll(leftovers, path => !path.StartsWith(stem, StringComparison.Ordinal)), File.Delete);

        Ordinal = first;
        while (File.Exists(DataPath(Ordinal)))
        {
            Ordinal++;
        }
    }

    public int Count { get; }

    /// <summary>This run's document, counted from 0.</summary>
    public int Ordinal { get; }

    public bool IsLast => Ordinal >= Count - 1;

    /// <summary>The state in which the job had ended, before it was reopened to let cupsd get to its last document.</summary>
    public IppJobState? PostponedEnd =>
        Enum.GetValues<IppJobState>().Cast<IppJobState?>().FirstOrDefault(end => File.Exists($"{stem}{end}"));

    /// <summary>Its existence counts this run, even if nothing more comes of it.</summary>
    public SpoolFile CreateFile() => SpoolFile.CreateAt(DataPath(Ordinal));

    /// <summary>Marks this run's document as whole.</summary>
    public void Keep()
    {
        var note = new DocumentNote(Version, job.Copies, job.Options, job.ContentType, job.FinalContentType);
        var content = JsonSerializer.SerializeToUtf8Bytes(note, DocumentNoteJson.Default.DocumentNote);
        StoredFile.Replace($"{DataPath(Ordinal)}.json", content, StoredFile.Private, durable: false);
    }

    public void PostponeEnd(IppJobState end) => SpoolFile.CreateAt($"{stem}{end}").Dispose();

    /// <summary>The documents by their ordinals, or null if one of them is not whole.</summary>
    public Dictionary<int, Invocation>? Read()
    {
        var documents = new Dictionary<int, Invocation>();
        for (var ordinal = first; ordinal < Count; ordinal++)
        {
            var path = DataPath(ordinal);
            var note = StoredFile.Read($"{path}.json", DocumentNoteJson.Default.DocumentNote, Version, MaxNoteBytes);
            if (note is null || new FileInfo(path) is not { Exists: true, LinkTarget: null })
            {
                return null;
            }

            documents[ordinal] = job with
            {
                File = path,
                Copies = note.Copies,
                Options = note.Options,
                ContentType = note.ContentType,
                FinalContentType = note.FinalContentType,
            };
        }

        return documents;
    }

    public void Delete() =>
        Array.ForEach(Directory.GetFiles(job.TemporaryDirectory, $"{Path.GetFileName(stem)}*"), File.Delete);

    private string DataPath(int ordinal) => $"{stem}{ordinal}";
}

/// <summary>What differs between the documents of a job.</summary>
internal sealed record DocumentNote(
    int Version,
    int Copies,
    string Options,
    string? ContentType,
    string? FinalContentType
);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(DocumentNote))]
internal sealed partial class DocumentNoteJson : JsonSerializerContext;
