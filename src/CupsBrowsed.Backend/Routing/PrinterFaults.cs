using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;
using static CupsBrowsed.Ipp.IppStatus;

namespace CupsBrowsed.Backend.Routing;

internal enum Fallback
{
    UseTls,
    SendWithLength,
    NextFormat,
    UsePrintJob,
    UsePrintJobIfRepeated,
    SkipValidation,
    OlderVersion,
    PlainTitle,
    PlainUser,
    MakeCopies,
    LeaveOutOptions,
    AskForPassword,
    Wait,
    Retry,

    // The member will not take the job. These say what becomes of it if no other does.
    Hold,
    Cancel,
    Abort,
}

/// <param name="Name">For the log and the manual.</param>
/// <param name="Shows">The symptom.</param>
/// <param name="Fallback">What is done about it.</param>
/// <param name="Reason">Worded to follow the member's name. Null where the symptom's own words do.</param>
internal sealed record PrinterFault(string Name, Func<Symptom, bool> Shows, Fallback Fallback, string? Reason = null)
{
    public string Describe(Symptom symptom) =>
        Reason switch
        {
            null => AccountProblem.Of(symptom.Status ?? Ok)?.Words ?? symptom.Words,
            _ when symptom.Status is null => Reason,
            _ => $"{Reason} ({symptom.Said})",
        };
}

/// <summary>
/// The faults of printers, known by their behaviour. The first row that fits is used, unless its fallback has nothing
/// left to change. Whether a document may be sent again at all has been decided before.
/// </summary>
internal static class PrinterFaults
{
    private const string BadFormat = "refused the document's format";
    private const string BadOptions = "refused the job's options";

    public static ImmutableArray<PrinterFault> All { get; } =
    [
        new("tls-required", s => s.Error?.Failure == IppFailure.TlsRequired, Fallback.UseTls, "wants TLS for jobs"),
        // A challenge cannot be answered for a document that cannot be read again.
        new("no-chunks", s => s.Error?.HttpStatus is 400 or 401 or 411 or 501, Fallback.SendWithLength),
        new("password", WantsPassword, Fallback.AskForPassword),
        new(
            "kerberos",
            s => Offers(s, "Negotiate"),
            Fallback.Hold,
            "accepts only Kerberos (Negotiate), which needs a direct queue of its own and cannot be used in a cluster"
        ),
        new(
            "other-login",
            s => s.Error?.HttpStatus == 401,
            Fallback.Hold,
            "wants a kind of login that is not supported"
        ),
        new("forbidden", IsForbidden, Fallback.Hold, "does not let this user print"),
        new("account", s => AccountProblem.Of(s.Status ?? Ok) is not null, Fallback.Hold),
        // A printer says the same while it is merely in use, but a CUPS server means the user's quota.
        new("quota", s => s is { IsFromServer: true, Status: NotPossible } && Opens(s), Fallback.Hold),
        new(
            "busy",
            s => s.Status is Busy or TooManyJobs || s.Error?.HttpStatus is 429 or 503,
            Fallback.Wait,
            "is busy"
        ),
        new("rejecting", s => s.Status is NotAcceptingJobs or ServiceUnavailable, Fallback.Retry, "is rejecting jobs"),
        new("unprintable", IsUnprintable, Fallback.Cancel, "cannot print this document"),
        // A conversion may work once the filters or the disk are mended.
        new("conversion", s => s.Cause == SymptomCause.Conversion, Fallback.NextFormat),
        new("no-conversion", s => s.Cause == SymptomCause.Conversion, Fallback.Hold),
        new("late-format", s => s.Cause == SymptomCause.LateFormatError, Fallback.NextFormat),
        new("late-last-format", s => s.Cause == SymptomCause.LateFormatError, Fallback.Abort),
        new("format", RefusesFormat, Fallback.NextFormat, BadFormat),
        new("last-format", RefusesFormat, Fallback.Cancel, BadFormat),
        new("no-create-job", LacksCreateJob, Fallback.UsePrintJob),
        new("old-version", s => s.Status == VersionNotSupported, Fallback.OlderVersion),
        // The title goes first, since accounts depend on the user's name.
        new("title", s => MayObjectTo(s, "job-name"), Fallback.PlainTitle),
        new("user-name", s => MayObjectTo(s, "requesting-user-name"), Fallback.PlainUser),
        new("no-validate-job", LacksValidateJob, Fallback.SkipValidation),
        new("bad-request", s => s is { Status: BadRequest, Unsupported: [] }, Fallback.OlderVersion),
        new("send-document", BreaksOnSendDocument, Fallback.UsePrintJob),
        new("copies", RefusesOptions, Fallback.MakeCopies, BadOptions),
        new("options", RefusesOptions, Fallback.LeaveOutOptions, BadOptions),
        new("bare-create-job", RefusesOptions, Fallback.UsePrintJob, BadOptions),
        new("last-options", RefusesOptions, Fallback.Cancel, BadOptions),
        new("create-job", BreaksOnTwoSteps, Fallback.UsePrintJobIfRepeated),
        new("passing", _ => true, Fallback.Retry),
    ];

    private static bool Opens(Symptom s) => s.Operation != IppOperation.SendDocument;

    private static bool Offers(Symptom s, string scheme) =>
        s.Error?.AuthSchemes.Contains(scheme, StringComparer.OrdinalIgnoreCase) == true;

    private static bool WantsPassword(Symptom s) =>
        s is { Status: NotAuthenticated } or { Error: { Failure: IppFailure.Unauthorized, AuthSchemes: [] } }
        || Offers(s, "Basic")
        || Offers(s, "Digest");

    private static bool IsForbidden(Symptom s) =>
        s.Status is Forbidden or NotAuthorized || s.Error?.Failure == IppFailure.Forbidden;

    private static bool IsUnprintable(Symptom s) =>
        s.Status is RequestTooLarge or DocumentPasswordError or DocumentPermissionError or DocumentSecurityError
        || s.Error?.HttpStatus == 413;

    private static bool RefusesFormat(Symptom s) =>
        s.Status is DocumentFormatNotSupported or DocumentFormatError or DocumentUnprintable
        || (s.Status == AttributesOrValuesNotSupported && s.Unsupported.Contains("document-format"));

    private static bool RefusesOptions(Symptom s) =>
        s.Status is AttributesOrValuesNotSupported or ConflictingAttributes or ValueTooLong or BadRequest;

    private static bool MayObjectTo(Symptom s, string name) =>
        s.Unsupported.IsEmpty
            ? RefusesOptions(s) || s.Status == InternalError || s.Error?.HttpStatus is 400 or 500
            : s.Unsupported.Contains(name);

    private static bool LacksCreateJob(Symptom s) =>
        s.Operation is IppOperation.CreateJob or IppOperation.SendDocument
        && s.Status is OperationNotSupported or MultipleDocumentsNotSupported;

    private static bool LacksValidateJob(Symptom s) =>
        s.Operation == IppOperation.ValidateJob
        && (s.Status is OperationNotSupported or BadRequest or InternalError || BrokeDown(s));

    private static bool BreaksOnSendDocument(Symptom s) =>
        s is { Operation: IppOperation.SendDocument, Unsupported: [], Status: InternalError or BadRequest };

    private static bool BreaksOnTwoSteps(Symptom s) =>
        s.Operation switch
        {
            IppOperation.CreateJob => s.Status == InternalError || BrokeDown(s),
            IppOperation.SendDocument => s.Status is not (null or TemporaryError or DeviceError) || BrokeDown(s),
            _ => false,
        };

    private static bool BrokeDown(Symptom s) =>
        s.Error?.Failure is IppFailure.ConnectionLost or IppFailure.Http or IppFailure.Malformed;
}
