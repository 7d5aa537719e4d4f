using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

public enum JobStepKind
{
    /// <summary>Something that went as it should, or of a kind that this release does not know.</summary>
    Note,
    PassedOver,
    Waiting,
    Sent,

    /// <summary>A fault, and what was done about it.</summary>
    Fallback,

    /// <summary>Why the job is held or did not print.</summary>
    Failure,

    /// <summary>The user has held a job that was parked.</summary>
    Held,
}

/// <summary>One decision about a job.</summary>
/// <param name="Time">When, to the second.</param>
/// <param name="Kind">Of which kind.</param>
/// <param name="Text">A sentence for people. It holds neither the job's title nor its owner.</param>
public sealed record JobStep(DateTimeOffset Time, JobStepKind Kind, string Text)
{
    /// <summary>The member that was passed over, or was sent the job.</summary>
    public string? Member { get; init; }

    /// <summary>The MIME type that was sent.</summary>
    public string? Format { get; init; }
}

/// <summary>
/// The stored form of a job's steps: an attribute of the job in cupsd, so that it lasts as long as the job's history.
/// Its values are collections, which cupsd does not hand to filters and backends as options.
/// </summary>
public static class JobStory
{
    public const string AttributeName = "cups-browsed-story";

    /// <summary>Enough for all members of the largest cluster.</summary>
    public const int MaxSteps = 120;

    private const int Version = 1;
    private const int FirstSteps = 20;
    private const int MaxTextBytes = 500;
    private const int MaxNameBytes = 255;

    /// <summary>A story that is too long keeps its beginning and its end.</summary>
    public static ImmutableArray<JobStep> Shorten(IReadOnlyList<JobStep> steps) =>
        steps.Count <= MaxSteps
            ? [.. steps]
            :
            [
                .. steps.Take(FirstSteps),
                new JobStep(steps[FirstSteps].Time, JobStepKind.Note, "Some steps are left out here"),
                .. steps.TakeLast(MaxSteps - FirstSteps - 1),
            ];

    public static IppAttribute Write(IReadOnlyList<JobStep> steps) =>
        IppAttribute.Collection(AttributeName, Shorten(steps).Select(Write));

    /// <summary>The job's owner can set the attribute too, so nothing in it is trusted.</summary>
    public static ImmutableArray<JobStep> Read(IppAttributes job) =>
        [
            .. job.GetCollections(AttributeName)
                .Take(MaxSteps)
                .Where(step => step.GetInteger("version") == Version)
                .Select(ReadStep),
        ];

    private static IppAttributes Write(JobStep step)
    {
        IppAttributes fields =
        [
            IppAttribute.Integer("version", Version),
            IppAttribute.Integer("time", unchecked((int)step.Time.ToUnixTimeSeconds())),
            IppAttribute.Text("kind", step.Kind.ToString()),
            IppAttribute.Text("text", SafeText.Line(step.Text, MaxTextBytes)),
        ];
        foreach (var (name, value) in new[] { ("member", step.Member), ("format", step.Format) })
        {
            if (value is not null)
            {
                fields.Add(IppAttribute.Text(name, SafeText.Line(value, MaxNameBytes)));
            }
        }

        return fields;
    }

    private static JobStep ReadStep(IppAttributes fields)
    {
        string? Name(string field) => fields.GetString(field) is { } text ? SafeText.Line(text, MaxNameBytes) : null;

        var time = DateTimeOffset.FromUnixTimeSeconds(unchecked((uint)(fields.GetInteger("time") ?? 0)));
        var kind = Array.Find(Enum.GetValues<JobStepKind>(), known => known.ToString() == fields.GetString("kind"));
        return new JobStep(time, kind, SafeText.Line(fields.GetString("text"), MaxTextBytes))
        {
            Member = Name("member"),
            Format = Name("format"),
        };
    }
}
