using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>A refusal by a printer that charges for pages. cupsd knows the keywords and holds the job under them.</summary>
internal sealed class AccountProblem
{
    private static readonly AccountProblem[] All =
    [
        new(IppStatus.AccountInfoNeeded, "account-info-needed", "needs account information"),
        new(IppStatus.AccountClosed, "account-closed", "says that the account is closed"),
        new(IppStatus.AccountLimitReached, "account-limit-reached", "says that the account has reached its limit"),
        new(IppStatus.AccountAuthorizationFailed, "account-authorization-failed", "did not accept the account"),
    ];

    private readonly IppStatus status;

    private AccountProblem(IppStatus status, string keyword, string words) =>
        (this.status, Keyword, Words) = (status, keyword, words);

    public string Keyword { get; }

    public string Words { get; }

    public static AccountProblem? Of(IppStatus status) => Array.Find(All, problem => problem.status == status);
}
