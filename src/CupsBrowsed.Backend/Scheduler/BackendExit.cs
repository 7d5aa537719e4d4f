namespace CupsBrowsed.Backend;

/// <summary>What cupsd does with the job next. Status 4, which stops the queue, is left out on purpose.</summary>
internal enum BackendExit
{
    Done = 0,

    /// <summary>For a wrong command line only: under cupsd's default policy it stops the queue too.</summary>
    Failed = 1,
    HoldForAuthentication = 2,
    Hold = 3,
    Cancel = 5,
    RetryNow = 7,
}
