using System.Text;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Cups;

/// <summary>cupsd's queues, over IPP.</summary>
internal sealed class CupsQueues(LocalCups cups) : ICupsQueues
{
    private const int RemoteBit = 0x2;
    private const int DefaultBit = 0x20000;

    private static readonly string[] Summary =
    [
        "printer-name",
        "device-uri",
        "printer-type",
        "printer-is-temporary",
        "printer-state",
        QueueAttributes.StateMessage,
        QueueAttributes.Accepting,
        "queued-job-count",
        "printer-config-change-time",
        QueueAttributes.Mark,
    ];

    private static readonly IppAttribute SummaryRequest = IppAttribute.Keyword("requested-attributes", Summary);

    private static readonly IppAttribute DetailRequest = IppAttribute.Keyword(
        "requested-attributes",
        Summary.Append("printer-uuid").Union(QueueAttributes.Requested)
    );

    public IppEndpoint Endpoint => cups.Endpoint;

    public async Task<List<LocalQueue>> ListAsync(CancellationToken cancel)
    {
        // Naming a user would hide the queues that this user may not print to.
        var reply = Checked(
            await cups.SendAsync(IppMessage.Request(IppOperation.CupsGetPrinters, null, SummaryRequest), cancel)
        );
        return
        [
            .. (reply?.GroupsOf(IppGroupTag.Printer) ?? [])
                .Where(printer => printer.Contains("printer-name"))
                .Select(Summarize),
        ];
    }

    public async Task<LocalQueue?> InspectAsync(string queue, CancellationToken cancel)
    {
        if (
            Checked(await cups.SendAsync(Request(IppOperation.GetPrinterAttributes, queue, DetailRequest), cancel))
            is not { } reply
        )
        {
            return null;
        }

        var printer = reply.Attributes(IppGroupTag.Printer);
        var summary = Summarize(printer);
        return summary with
        {
            Uuid = (printer.GetString("printer-uuid") ?? "").Replace("urn:uuid:", "", StringComparison.Ordinal),
            Options = QueueAttributes.Read(printer, summary),
        };
    }

    public async Task<string?> ReadPpdAsync(string queue, CancellationToken cancel)
    {
        // Unlike an HTTP GET, CUPS-Get-PPD also answers for a queue that points at another server.
        var (reply, ppd) = await cups.FetchAsync(Request(IppOperation.CupsGetPpd, queue), cancel);
        return reply.Status == IppStatus.CupsSeeOther || Checked(reply) is null
            ? null
            : Encoding.UTF8.GetString(ppd.Span);
    }

    public async Task WriteAsync(string queue, QueueWrite write, CancellationToken cancel)
    {
        var attributes = write.Options.Select(option => QueueAttributes.Encode(option.Key, option.Value)).ToList();
        if (write.DeviceUri is not null)
        {
            attributes.Add(IppAttribute.Uri("device-uri", write.DeviceUri));
        }

        if (write.Notice is not null)
        {
            attributes.Add(IppAttribute.Text(QueueAttributes.StateMessage, write.Notice));
        }

        if (write.RemovePpd)
        {
            attributes.Add(IppAttribute.Named("ppd-name", "raw"));
        }

        attributes.AddRange(
            write.Mark switch
            {
                true =>
                [
                    IppAttribute.Boolean(QueueAttributes.Mark, true),
                    IppAttribute.Boolean("printer-is-temporary", false),
                ],
                false => [IppAttribute.OutOfBand(QueueAttributes.Mark, IppTag.DeleteAttribute)],
                null => [],
            }
        );

        using var ppd = write.Ppd is null ? null : new MemoryStream(Encoding.UTF8.GetBytes(write.Ppd));
        var request = Request(IppOperation.CupsAddModifyPrinter, queue).With(IppGroupTag.Printer, attributes);
        var reply = await cups.SendAsync(request, ppd is null ? null : new IppDocument(ppd), "admin/", cancel);
        _ = Checked(reply) ?? throw new CupsRefusedException(reply.StatusText);
    }

    public Task CloseAsync(LocalQueue queue, CancellationToken cancel) =>
        AdministerAsync(
            Request(
                IppOperation.CupsRejectJobs,
                queue.Name,
                IppAttribute.Text(QueueAttributes.StateMessage, queue.StateMessage)
            ),
            cancel
        );

    public Task DeleteAsync(string queue, CancellationToken cancel) =>
        AdministerAsync(Request(IppOperation.CupsDeletePrinter, queue), cancel);

    public async Task<Dictionary<string, string[]>> ListClassesAsync(CancellationToken cancel)
    {
        var request = IppMessage.Request(
            IppOperation.CupsGetClasses,
            null,
            IppAttribute.Keyword("requested-attributes", "printer-name", "member-names")
        );
        return (Checked(await cups.SendAsync(request, cancel))?.GroupsOf(IppGroupTag.Printer) ?? []).ToDictionary(
            one => one.GetString("printer-name") ?? "",
            one => one.GetStrings("member-names").ToArray(),
            StringComparer.OrdinalIgnoreCase
        );
    }

    public Task SetClassMembersAsync(string name, string[] members, CancellationToken cancel) =>
        AdministerAsync(
            IppMessage
                .Request(
                    IppOperation.CupsAddModifyClass,
                    $"ipp://localhost/classes/{Uri.EscapeDataString(name)}",
                    LocalCups.RequestingUser
                )
                .With(IppGroupTag.Printer, IppAttribute.Uri("member-uris", members.Select(UriOf))),
            cancel
        );

    public async Task<string?> ReadDefaultAsync(CancellationToken cancel)
    {
        var request = IppMessage.Request(
            IppOperation.CupsGetDefault,
            null,
            IppAttribute.Keyword("requested-attributes", "printer-name")
        );
        return Checked(await cups.SendAsync(request, cancel))
            ?.Attributes(IppGroupTag.Printer)
            .GetString("printer-name");
    }

    public async Task<List<(int Job, string Key)>> ListKeyHoldsAsync(string queue, CancellationToken cancel)
    {
        var wanted = IppAttribute.Keyword("requested-attributes", "job-id", "job-state", ChangedKeyMark.Name);
        var reply = Checked(await cups.SendAsync(Request(IppOperation.GetJobs, queue, wanted), cancel));
        return
        [
            .. from job in reply?.GroupsOf(IppGroupTag.Job) ?? []
            let key = job.GetString(ChangedKeyMark.Name)
            where job.GetInteger("job-state") == (int)IppJobState.Held && key is not (null or ChangedKeyMark.Cleared)
            select (job.GetInteger("job-id") ?? 0, key),
        ];
    }

    public Task ReleaseKeyHoldAsync(string queue, int job, CancellationToken cancel) =>
        ReleaseAsync(queue, job, IppAttribute.Named(ChangedKeyMark.Name, ChangedKeyMark.Cleared), cancel);

    public async Task<List<int>> ListParkedJobsAsync(string queue, CancellationToken cancel)
    {
        var wanted = IppAttribute.Keyword("requested-attributes", ParkingSigns.Facts.Add("job-id"));
        var reply = Checked(await cups.SendAsync(Request(IppOperation.GetJobs, queue, wanted), cancel));
        var jobs = reply?.GroupsOf(IppGroupTag.Job) ?? [];
        return [.. jobs.Where(ParkingSigns.IsAtPrinter).Select(job => job.GetInteger("job-id") ?? 0)];
    }

    /// <summary>Its filters have counted the pages, and must not charge them to the quota again.</summary>
    public Task ReleaseParkedJobAsync(string queue, int job, CancellationToken cancel) =>
        ReleaseAsync(queue, job, IppAttribute.Named("page-logging", "off"), cancel);

    public Task SetDefaultAsync(string queue, CancellationToken cancel) =>
        AdministerAsync(Request(IppOperation.CupsSetDefault, queue), cancel);

    private Task ReleaseAsync(string queue, int job, IppAttribute change, CancellationToken cancel) =>
        AdministerAsync(
            Request(IppOperation.SetJobAttributes, queue, IppAttribute.Integer("job-id", job))
                .With(IppGroupTag.Job, change, IppAttribute.Keyword("job-hold-until", "no-hold")),
            cancel
        );

    private static IppMessage Request(IppOperation operation, string queue, params IEnumerable<IppAttribute> more) =>
        IppMessage.Request(operation, UriOf(queue), [LocalCups.RequestingUser, .. more]);

    private static string UriOf(string queue) => $"ipp://localhost/printers/{Uri.EscapeDataString(queue)}";

    /// <summary>Null for "not found".</summary>
    private static IppMessage? Checked(IppMessage reply) =>
        reply.Status switch
        {
            _ when reply.IsSuccess => reply,
            IppStatus.NotFound => null,
            IppStatus.Forbidden or IppStatus.NotAuthorized or IppStatus.NotAuthenticated => throw new IppException(
                IppFailure.Forbidden,
                reply.StatusText
            ),
            _ => throw new CupsRefusedException(reply.StatusText),
        };

    private static LocalQueue Summarize(IppAttributes printer) =>
        new()
        {
            Name = printer.GetString("printer-name") ?? "",
            DeviceUri = printer.GetString("device-uri") ?? "",
            Marked = printer.GetBoolean(QueueAttributes.Mark)
                ?? printer.GetString(QueueAttributes.Mark)?.ToUpperInvariant() is "YES" or "ON" or "TRUE",
            Temporary = printer.GetBoolean("printer-is-temporary") ?? false,
            IsDefault = (printer.GetInteger("printer-type") & DefaultBit) > 0,
            IsRemote = (printer.GetInteger("printer-type") & RemoteBit) > 0,
            State = (IppPrinterState?)printer.GetInteger("printer-state") ?? IppPrinterState.Idle,
            StateMessage = printer.GetString(QueueAttributes.StateMessage) ?? "",
            Accepting = printer.GetBoolean(QueueAttributes.Accepting) ?? true,

            // A job that came through a class counts for the class, even while this queue prints it.
            Jobs = Math.Max(
                printer.GetInteger("queued-job-count") ?? 0,
                printer.GetInteger("printer-state") == (int)IppPrinterState.Processing ? 1 : 0
            ),
            ConfiguredAt = printer.GetInteger("printer-config-change-time") is { } seconds
                ? DateTimeOffset.FromUnixTimeSeconds((uint)seconds)
                : DateTimeOffset.MaxValue,
        };

    private async Task AdministerAsync(IppMessage request, CancellationToken cancel) =>
        Checked(await cups.SendAsync(request, null, "admin/", cancel));
}
