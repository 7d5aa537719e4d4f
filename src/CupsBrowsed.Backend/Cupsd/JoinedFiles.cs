using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>
/// On a queue without a PPD, cupsd runs a job's files and banners together into one stream of the first one's type.
/// That suits text and a printer's own language. Anything else is taken from cupsd's spool, file by file.
/// </summary>
internal sealed class JoinedFiles
{
    private const string Banner = "application/vnd.cups-pdf-banner";
    private const string Text = "text/plain";

    /// <summary>cupsd keeps these from a banner, and so from the backend of a job that starts with one.</summary>
    private static readonly string[] NotForBanners =
    [
        "copies",
        "number-up",
        "number-up-layout",
        "page-border",
        "page-label",
        "page-ranges",
        "page-set",
    ];

    private readonly Invocation job;
    private readonly List<string?> types;

    private JoinedFiles(Invocation job, List<string?> types) => (this.job, this.types) = (job, types);

    public int Count => types.Count;

    /// <summary>Null for a job that is to be printed from its stream.</summary>
    public static JoinedFiles? Of(Invocation job)
    {
        var isUnfiltered = job is { Uuid: not null, FinalContentType: null, File: null };
        if (!isUnfiltered || SourceDocument.Of(job.ContentType, null).MimeType is null)
        {
            return null;
        }

        var paths = Enumerable.Range(1, int.MaxValue).Select(job.SpoolPath).TakeWhile(File.Exists).ToList();
        try
        {
            List<string?> types = paths.Count > 1 ? [.. paths.Select(TypeOf)] : [];
            return types.Exists(type => type is not (Text or null)) ? new JoinedFiles(job, types) : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            return null;
        }
    }

    /// <summary>The documents by their ordinals.</summary>
    /// <exception cref="IOException">cupsd does not tell the job's options.</exception>
    public async Task<Dictionary<int, Invocation>> ReadAsync(LocalJob local)
    {
        var attributes = await local.ReadAttributesAsync([.. NotForBanners, "document-format"])
            ?? throw new IOException("cupsd does not tell its options");
        var isRaw = attributes.GetString("document-format") == "application/vnd.cups-raw";
        var common = CupsOptions.Parse(job.Options).RemoveRange(NotForBanners);
        var own = JobOptions.Of(attributes.Where(one => one.Name != "copies" && NotForBanners.Contains(one.Name)));
        var document = job with
        {
            Copies = attributes.GetInteger("copies") ?? 1,
            Options = CupsOptions.Write(common.SetItems(CupsOptions.Parse(own))),
        };
        var banner = job with { Copies = 1, Options = CupsOptions.Write(common), ContentType = Banner };
        return types
            .Select(type => type == Banner ? banner : document with { ContentType = isRaw ? null : type })
            .Index()
            .ToDictionary(file => file.Index, file => file.Item with { File = job.SpoolPath(file.Index + 1) });
    }

    /// <summary>Null for data that is to pass unchanged.</summary>
    /// <exception cref="InvalidDataException">The file is compressed, so only the stream has its content.</exception>
    private static string? TypeOf(string path)
    {
        using var file = File.OpenRead(path);
        Span<byte> buffer = stackalloc byte[1024];
        var start = buffer[..file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false)];
        return start switch
        {
            [0x1F, 0x8B, ..] => throw new InvalidDataException(),
            _ when start.StartsWith("#PDF-BANNER"u8) => Banner,
            _ when start.StartsWith("%PDF"u8) => "application/pdf",
            _ when start.StartsWith("%!"u8) => "application/postscript",
            _ when start.StartsWith("GIF8"u8) => "image/gif",
            _ when start.StartsWith("II*\0"u8) || start.StartsWith("MM\0*"u8) => "image/tiff",
            [0x89, (byte)'P', (byte)'N', (byte)'G', ..] => "image/png",
            [0xFF, 0xD8, 0xFF, ..] => "image/jpeg",
            _ when start.ContainsAnyInRange((byte)0, (byte)7) || start.Contains((byte)'\e') => null,
            _ => Text,
        };
    }
}
