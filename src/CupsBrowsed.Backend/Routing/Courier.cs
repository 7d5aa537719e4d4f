using System.Net;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>Makes one try with one member: converts for it, and sends by the protocol that it answers to.</summary>
internal sealed class Courier(Invocation job, Renderer renderer, StatusChannel status, TimeProvider clock)
{
    private readonly SourceDocument source = SourceDocument.Of(
        job.Environment("CONTENT_TYPE"),
        job.Environment("FINAL_CONTENT_TYPE")
    );

    /// <summary>The members that have been sent an unfinished rendering, which may be what they failed on.</summary>
    private readonly HashSet<string> streamedTo = [];

    public async Task<Attempt> TryAsync(
        Candidate candidate,
        JobTicket ticket,
        Func<bool> anotherIsReady,
        CancellationToken cancel
    )
    {
        var (member, probe) = (candidate.Member, candidate.Watch.Latest);
        var protocol = probe.Plain?.Protocol ?? Protocol.Ipp;
        var plans = PrintPlan.For(ticket, member, protocol, source, candidate.MayCopy);
        var plan = plans[Math.Min(candidate.RefusedFormats, plans.Length - 1)];
        if (candidate.LastReason is null)
        {
            Announce(candidate, plan);
        }

        // A refused format is the job's end, but a conversion may work once the filters or the disk are mended.
        var ifLastFormat = BackendExit.Cancel;
        Attempt attempt;
        try
        {
            var whole =
                protocol == Protocol.Lpd || streamedTo.Contains(member.Id) || member.Capabilities?.SpeaksIpp2 == false;
            await using var data = await renderer.OpenAsync(
                plan,
                (member.Capabilities, protocol, candidate.RefusedFormats, candidate.MayCopy),
                whole,
                cancel
            );
            if (!data.CanSeek)
            {
                streamedTo.Add(member.Id);
            }

            var supervisor = new Supervisor(candidate.Watch, candidate.Setbacks, anotherIsReady, status, clock);
            attempt = await SendAsync(candidate, probe, Pack(candidate, plan, data), supervisor, cancel);
        }
        catch (ConversionException error)
        {
            ifLastFormat = BackendExit.Hold;
            attempt = new Attempt.FormatRefused(
                $"needs {plan.MimeType ?? "a conversion"}, which failed ({error.Message})"
            );
        }

        return attempt switch
        {
            Attempt.FormatRefused refusal when ++candidate.RefusedFormats >= plans.Length => new Attempt.Refused(
                refusal.Reason,
                ifLastFormat
            ),
            Attempt.AttributesRefused refusal => LeaveOut(candidate, plan, refusal),
            _ => attempt,
        };
    }

    /// <summary>Refused copies are made here instead. A PIN is no job attribute, so it is never left out.</summary>
    private static Attempt LeaveOut(Candidate candidate, PrintPlan plan, Attempt.AttributesRefused refusal)
    {
        var sent = plan.JobAttributes.Select(attribute => attribute.Name).Except(candidate.RefusedAttributes).ToList();
        var suspects = refusal.Names.IsEmpty ? sent : [.. sent.Intersect(refusal.Names)];
        if (plan.PrinterCopies > 1 && suspects.Remove("copies") && candidate.MayCopy)
        {
            candidate.MayCopy = false;
            return new Attempt.Adapted();
        }

        // Old firmware that names no culprit mostly cannot read collections.
        suspects = refusal.Names.IsEmpty && suspects.Contains("media-col") ? ["media-col"] : suspects;
        candidate.RefusedAttributes.UnionWith(suspects);
        return suspects.Count == 0
            ? new Attempt.Refused(refusal.Reason, BackendExit.Cancel)
            : refusal with
            {
                Names = [.. suspects],
            };
    }

    private Parcel Pack(Candidate candidate, PrintPlan plan, Stream data) =>
        new(job, data)
        {
            Format = plan.MimeType,
            JobAttributes = plan.JobAttributes.RemoveAll(attribute =>
                candidate.RefusedAttributes.Contains(attribute.Name)
            ),
            OperationAttributes = plan.OperationAttributes,
        };

    private Task<Attempt> SendAsync(
        Candidate candidate,
        Probe probe,
        Parcel parcel,
        Supervisor supervisor,
        CancellationToken cancel
    ) =>
        probe switch
        {
            { Link: { } link } => candidate.Ipp.DeliverAsync(
                link,
                probe.Standing.Status ?? new PrinterStatus(),
                parcel,
                supervisor,
                cancel
            ),
            { Plain: { Protocol: Protocol.Lpd } endpoint } => new LpdDelivery(
                endpoint,
                parcel,
                Dns.GetHostName()
            ).DeliverAsync(supervisor, clock, cancel),
            _ => new AppSocketDelivery(probe.Plain!, parcel, clock).DeliverAsync(supervisor, clock, cancel),
        };

    private void Announce(Candidate candidate, PrintPlan plan)
    {
        if (!plan.Ignored.IsEmpty)
        {
            status.Warning(
                $"{candidate.Member.Name} prints the job without {string.Join(", ", plan.Ignored)}, which it does not offer"
            );
        }

        status.Info($"Sending the job to {candidate.Member.Name}");
    }
}
