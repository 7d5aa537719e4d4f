using System.Globalization;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>One document of a job, as cupsd describes it in the arguments and the environment.</summary>
internal sealed record Invocation
{
    private const string Scheme = "implicitclass:";

    /// <summary>The most that IPP's <c>name</c> syntax holds.</summary>
    private const int MaxNameBytes = 255;

    public required int JobId { get; init; }

    public required string User { get; init; }

    public required string Title { get; init; }

    public required int Copies { get; init; }

    public required string Options { get; init; }

    /// <summary>Null when the job comes through standard input.</summary>
    public required string? File { get; init; }

    public required string Queue { get; init; }

    public required string? ContentType { get; init; }

    public required string? FinalContentType { get; init; }

    /// <summary>Null when the backend was started by hand, and the job's number may be another's.</summary>
    public string? Uuid { get; init; }

    /// <summary>0 when the backend was started by hand.</summary>
    public long CreatedAt { get; init; }

    /// <summary>When the job last ended, which only a reprint has; otherwise 0.</summary>
    public long CompletedAt { get; init; }

    /// <summary>When cupsd last began the job, from its first document.</summary>
    public long StartedAt { get; init; }

    /// <summary>The queue or class that the user chose.</summary>
    public string Destination => IsOfClass ? Environment("CLASS")! : Environment("PRINTER") ?? Queue;

    public required Func<string, string?> Environment { get; init; }

    /// <summary>It was sent to one of the user's classes, of which this queue is a member.</summary>
    public bool IsOfClass => Environment("CLASS") is { Length: > 0 };

    public string TemporaryDirectory => Environment("TMPDIR") is { Length: > 0 } directory ? directory : "/tmp";

    /// <summary>Where cupsd keeps one of the job's files as it was sent. They are counted from 1, banners included.</summary>
    public string SpoolPath(int number) => $"{Environment("CUPS_REQUESTROOT")}/d{JobId:00000}-{number:000}";

    /// <exception cref="FormatException">They do not describe a job.</exception>
    public static Invocation Parse(IReadOnlyList<string> arguments, Func<string, string?> environment)
    {
        if (arguments.Count is not (5 or 6))
        {
            throw new FormatException("a job has five or six arguments");
        }

        var (id, copies) = (Number(arguments[0], "job id"), Number(arguments[3], "number of copies"));
        var file = arguments.ElementAtOrDefault(5);
        var queue = QueueIn(environment("DEVICE_URI")) ?? environment("PRINTER");
        var options = CupsOptions.Parse(arguments[4]);
        return new Invocation
        {
            JobId = id,
            User = SafeText.Line(arguments[1], MaxNameBytes) is { Length: > 0 } user ? user : "anonymous",
            Title = SafeText.Line(arguments[2], MaxNameBytes) is { Length: > 0 } title ? title : "Untitled",
            Copies = file is null && PipeHoldsCopies(environment) ? 1 : Math.Max(1, copies),
            Options = arguments[4],
            File = file,
            Queue = queue ?? throw new FormatException("DEVICE_URI names no queue"),
            ContentType = environment("CONTENT_TYPE"),
            FinalContentType = environment("FINAL_CONTENT_TYPE"),
            Uuid = options.GetValueOrDefault("job-uuid"),
            CreatedAt = Time("time-at-creation"),
            CompletedAt = Time("time-at-completed"),
            StartedAt = Time("time-at-processing"),
            Environment = environment,
        };

        long Time(string name) =>
            long.TryParse(options.GetValueOrDefault(name), CultureInfo.InvariantCulture, out var time) ? time : 0;
    }

    /// <summary>A queue without a PPD pipes a job only through gziptoany, which makes the copies. So does a driver.</summary>
    private static bool PipeHoldsCopies(Func<string, string?> environment) =>
        environment("FINAL_CONTENT_TYPE") is not { } final
        || SourceDocument.Of(environment("CONTENT_TYPE"), final).IsDriverOutput;

    private static int Number(string text, string meaning) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw new FormatException($"the {meaning} is not a number");

    // The slashes around the name are optional, as in queues that were made long ago.
    private static string? QueueIn(string? deviceUri) =>
        deviceUri is not null
        && deviceUri.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
        && deviceUri[Scheme.Length..].Trim('/') is { Length: > 0 } name
            ? Uri.UnescapeDataString(name)
            : null;
}
