using System.Globalization;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>The jobs behind this one in the local queue, as cupsd lists them.</summary>
internal sealed class WaitingJobs(Invocation job, TimeProvider clock) : IDisposable
{
    private const int MaxJobs = 50;

    private IppClient? cupsd;
    private long? lastAsked;
    private Route? judgedRoute;
    private List<int> ids = [];
    private List<Candidate> suited = [];

    public bool Any => ids.Count > 0;

    /// <summary>A job's attributes in the form in which cupsd passes them to a backend.</summary>
    public static string OptionsOf(IppAttributes attributes) => CupsOptions.Write(
        attributes.Select(attribute => KeyValuePair.Create(attribute.Name, string.Join(',', attribute.Values.Select(TextOf)))).Where(option => option.Value.Length > 0));

    /// <summary>The members that could print at least one of them. Empty when cupsd does not say.</summary>
    public async Task<List<Candidate>> SuitedMembersAsync(Roster roster, TimeSpan maxAge, CancellationToken cancel)
    {
        if (lastAsked is { } last && clock.GetElapsedTime(last) < maxAge)
        {
            return suited;
        }

        lastAsked = clock.GetTimestamp();
        var pending = (await ListAsync(cancel, "job-id", "job-state")).ConvertAll(other => other.GetInteger("job-id") ?? 0);
        if (!pending.SequenceEqual(ids) || !ReferenceEquals(judgedRoute, roster.Route))
        {
            (ids, judgedRoute) = (pending, roster.Route);
            suited = Any ? [.. (await ListAsync(cancel, "all")).Select(OptionsOf).SelectMany(roster.SuitedTo).Distinct()] : [];
        }

        return suited;
    }

    public void Dispose() => cupsd?.Dispose();

    private static string TextOf(IppValue value) => value switch
    {
        IppString text => text.Value,
        IppInteger number => number.Value.ToString(CultureInfo.InvariantCulture),
        IppBoolean flag => flag.Value ? "true" : "false",
        IppRange range => $"{range.Lower}-{range.Upper}",
        IppResolution dots => $"{dots.X}x{dots.Y}{(dots.Unit == IppResolutionUnit.PerInch ? "dpi" : "dpcm")}",
        IppCollection collection => $"{{{OptionsOf(collection.Members)}}}",
        _ => "",
    };

    private async Task<List<IppGroup>> ListAsync(CancellationToken cancel, params string[] attributes)
    {
        cupsd ??= new IppClient(Scheduler(), new IppClientOptions { Limits = IppLimits.Listing });
        var request = IppMessage.Request(
            IppOperation.GetJobs,
            $"ipp://localhost{IppEndpoint.PathOf($"printers/{job.Environment("PRINTER") ?? job.Queue}")}",
            IppAttribute.Named("requesting-user-name", job.User),
            IppAttribute.Keyword("which-jobs", "pending"),
            IppAttribute.Integer("limit", MaxJobs),
            IppAttribute.Keyword("requested-attributes", attributes));
        return await IppLink.Quietly(cupsd.SendAsync(request, cancel)) is { IsSuccess: true } reply ? [.. reply.GroupsOf(IppGroupTag.Job)] : [];
    }

    private IppEndpoint Scheduler() => job.Environment("CUPS_SERVER") is ['/', ..] socket
        ? IppEndpoint.Unix(socket)
        : new IppEndpoint("localhost", int.TryParse(job.Environment("IPP_PORT"), out var port) ? port : 631)
        {
            Addresses = [System.Net.IPAddress.Loopback, System.Net.IPAddress.IPv6Loopback],
        };
}
